#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/base/fields.h"
#include "engine/base/updates.h"
#include "engine/ground/collection.h"

namespace dynsub::engine {

/// What is about to change in a live element, or just has.
struct Edit {
  Handle handle = no_handle;
  Parts parts = 0;
  /// An insertion brings it. Its items are then replaced all at once, and are not told one by one.
  bool is_insertion = false;
  /// Has the new values, if any field changes.
  const Element* fields = nullptr;

  [[nodiscard]] bool has(Parts some) const { return (parts & some) != 0; }
};

/// Hears of each change to a collection.
class Listener {
 public:
  virtual ~Listener() = default;

  virtual void added(Handle handle) = 0;
  virtual void removing(Handle handle) = 0;

  /// No other element changes between these two.
  virtual void editing(const Edit& edit) = 0;
  virtual void item_changed(Handle handle, const ItemChange& change) = 0;
  virtual void edited(const Edit& edit) = 0;

  /// Only its `Origin` has changed, in the tie of the item at this position if there is one.
  virtual void origin_changed(Handle handle, std::optional<std::uint32_t> position) = 0;
};

/// Does to a collection what each kind of update means. It lasts for one update, which is valid,
/// and which the collection's counters count already. Where an update changes several elements,
/// their order follows their identities and their text alone.
class Editor {
 public:
  Editor(Collection& collection, Listener& listener)
      : collection_(collection), listener_(listener) {}

  /// Unless it `keeps_identities`, an insertion deletes a live element first. The kinds that are
  /// not about elements do nothing.
  void apply(UpdateRef update, bool keeps_identities);

 private:
  void insert(const Element& element, bool keeps_identity);
  void erase(const Erase& erase);
  void expire(std::int64_t time);
  void amend(const Amend& amendment);
  void link(const Link& link);
  void unlink(const Unlink& unlink);

  void replace(Handle handle, const Element& element);
  void remove(Handle handle);
  void detach(Name node);
  void cut(std::vector<Arc>& arcs);

  void set_item(Edit& edit, Name item, std::optional<double> weight, Tie tie);
  void set_tie(Handle handle, Name item, std::uint32_t position, Tie tie);
  void end_links_of(Handle handle);
  void pin(Handle handle);
  void note_loose_end(Name node);
  void remove_loose_ends();
  [[nodiscard]] bool is_loose(Handle handle) const;

  Collection& collection_;
  Listener& listener_;
  std::vector<Handle> loose_ends_;  // Nodes that have lost their last link.
};

}  // namespace dynsub::engine
