#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string_view>

#include "engine/base/counters.h"
#include "engine/base/monitor.h"
#include "engine/ground/columns.h"
#include "engine/ground/insertion_order.h"
#include "engine/ground/item_lists.h"
#include "engine/ground/links.h"
#include "engine/ground/names.h"
#include "engine/ground/sketches.h"

namespace dynsub::engine {

/// Elements that announced their deletion, by (time, insertion).
using Schedule = std::map<std::pair<std::int64_t, Sequence>, Handle>;

/// What a live element has besides its contents.
struct Origin {
  Sequence identity = 0;  ///< Of its first insertion. It breaks ties, and orders the elements.
  Sequence version = 0;   ///< The same for the last insertion that gave it other contents.
  bool is_made_by_links = false;  ///< It was never inserted or amended.
  std::vector<Tie> ties{};        ///< One for each item, or empty if none is a link.

  bool operator==(const Origin&) const = default;
};

/// The sizes that an element must keep within limits.
struct Extent {
  std::size_t items = 0;
  std::size_t bytes = 0;  ///< Of their names.
  double total = 0;       ///< Of their weights and the score's magnitude.

  void add(std::size_t name_bytes, double weight) {
    ++items;
    bytes += name_bytes;
    total += weight;
  }
  void include(const Extent& other) {
    *this = {std::max(items, other.items), std::max(bytes, other.bytes),
             std::max(total, other.total)};
  }
};

/// The live elements, each held once and with its text interned. It knows of no problem.
class Collection {
 public:
  /// `borrowed_type` is that of the vectors which stay with their owner.
  explicit Collection(NumberType borrowed_type = NumberType::float32) : type_(borrowed_type) {}
  Collection(const Collection&) = delete;
  Collection& operator=(const Collection&) = delete;
  ~Collection();

  /// One with the same elements and counters, and no vacancies. If it `borrows` the vectors, this
  /// one must not change while it lasts.
  [[nodiscard]] std::unique_ptr<Collection> copy(Monitor monitor, bool borrows = false) const;
  /// From now on, each vector has a sketch.
  void keep_sketches();

  /// The id must not be live, and `sequence` must be above that of every live element. If
  /// `borrowed` is given, it stands in for the vector, which is then not copied.
  Handle add(const Element& element, Sequence sequence, const void* borrowed = nullptr);
  /// The same with these items in place of the element's own.
  Handle add(const Element& element, ItemList items, Sequence sequence,
             const void* borrowed = nullptr);
  /// Elements that were saved may come in any order, if `end_restoring` follows.
  Handle restore(const Element& element, ItemList items, const Origin& origin,
                 const void* borrowed = nullptr);
  void end_restoring() { records_.sort(); }
  /// Its links must have been ended.
  void remove(Handle handle);

  // These change an element in place. `Editor` puts them together.
  /// The parts in which the element differs from this one, whose items may be in any order.
  [[nodiscard]] Parts differences(Handle handle, const Element& element, Parts among);
  /// Takes those parts from this one. Items that are replaced must not be links.
  void overwrite(Handle handle, const Element& element, Parts replaced);
  [[nodiscard]] ItemChange plan(Handle handle, Name item, std::optional<double> weight) const {
    return lists_.plan(handle, records_[handle], item, weight);
  }
  /// An item that goes must be held by the caller, if its name is to be used afterwards.
  void apply(Handle handle, const ItemChange& change);
  Name hold(std::string_view text) { return names_.acquire(text); }
  void hold(Name name) { names_.acquire(name); }
  void release(Name name) { names_.release(name); }
  Tie set_tie(Arc arc, Tie tie) { return links_.set(arc, tie); }
  void set_version(Handle handle, Sequence version) {
    versions_.set(handle, version);
    last_version_ = std::max(last_version_, version);
  }
  void set_made_by_links(Handle handle, bool is_made) {
    is_made ? made_by_links_.set(handle, true) : made_by_links_.clear(handle);
  }

  void read(Handle handle, Origin& out) const;
  /// Writes the element over `out`, reusing its memory. Repeated items have been merged. The parts
  /// that are not wanted are left unset.
  void read(Handle handle, Element& out, Parts wanted = ~Parts{0}) const;
  [[nodiscard]] std::optional<Element> get(std::string_view id) const;
  /// Oldest first. The collection must not change meanwhile.
  void for_each_element(const std::function<void(const Element&)>& visit) const;
  /// The element as user code sees it. It is made on first use, and lasts until the element
  /// changes.
  [[nodiscard]] const Element& element(Handle handle) const;

  /// The handle of a live id, or `no_handle`.
  [[nodiscard]] Handle find(std::string_view id) const;
  // See `Origin` for these three.
  [[nodiscard]] Sequence sequence(Handle handle) const { return records_.sequence(handle); }
  [[nodiscard]] Sequence version(Handle handle) const {
    return std::max(sequence(handle), versions_[handle]);
  }
  [[nodiscard]] bool is_made_by_links(Handle handle) const { return made_by_links_[handle]; }
  /// Rises whenever an insertion replaces an element in place.
  [[nodiscard]] Sequence last_version() const { return last_version_; }
  /// The update that gave the element its vector, or an earlier one if it has been loaded since. It
  /// tells a cache whether what it computed is still true, and must decide nothing.
  [[nodiscard]] Sequence vector_update(Handle handle) const {
    return std::max(LogCounters::update_of(sequence(handle)), vector_updates_[handle]);
  }

  [[nodiscard]] Name id(Handle handle) const { return records_[handle].id; }
  [[nodiscard]] std::string_view id_text(Handle handle) const { return names_.text(id(handle)); }
  [[nodiscard]] std::span<const Name> items(Handle handle) const {
    return records_[handle].items();
  }
  /// One for each item, or empty if all are 1.
  [[nodiscard]] std::span<const double> weights(Handle handle) const {
    return lists_.weights(handle);
  }
  [[nodiscard]] Extent extent(Handle handle) const;
  /// No element is larger. It is `exact` only at the price of reading all of them.
  [[nodiscard]] Extent largest_extent(bool exact) const;

  /// Any other field but the vector, as in `field<&Element::size>(handle)`.
  template <auto Member>
  [[nodiscard]] const auto& field(Handle handle) const {
    return std::get<FieldColumn<Member>>(columns_)[handle];
  }

  template <auto Member>
  [[nodiscard]] bool has(Field<Member> /*field*/, Handle handle) const {
    return std::get<FieldColumn<Member>>(columns_).has(handle);
  }

  /// The vector's entries, of `number_type`, or null.
  [[nodiscard]] const void* numbers(Handle handle) const;
  [[nodiscard]] NumberType number_type() const { return type_; }
  /// The same as floats. Any other type needs `scratch`.
  [[nodiscard]] std::span<const float> vector(Handle handle,
                                              std::vector<float>* scratch = nullptr) const;

  /// Null unless they are kept.
  [[nodiscard]] const Sketches* sketches() const { return sketches_.get(); }

  void prefetch_record(Handle handle) const { prefetch(&records_[handle]); }

  /// The live elements inserted after update `after`, oldest first.
  [[nodiscard]] std::vector<Handle> handles(Sequence after = 0) const {
    return records_.after(after);
  }
  [[nodiscard]] Handle oldest() const { return records_.next(no_handle); }
  /// The element inserted just before, or `no_handle`.
  [[nodiscard]] Handle previous(Handle handle) const { return records_.previous(handle); }
  [[nodiscard]] const Schedule& schedule() const { return schedule_; }
  [[nodiscard]] const Links& links() const { return links_; }
  [[nodiscard]] const Names& names() const { return names_; }
  [[nodiscard]] std::size_t size() const { return records_.size(); }
  /// Every handle's index is below this.
  [[nodiscard]] std::size_t bound() const { return records_.bound(); }

  /// Whether so many handles or names lie unused that moving to a fresh collection pays.
  [[nodiscard]] bool is_mostly_vacant() const;
  void check_invariants() const;

  LogCounters log;

 private:
  std::span<Name> intern_items(ItemList items, std::vector<double>& weights);
  void keep_items(Handle handle, ItemList items);
  void keep_fields(Handle handle, const Element& element, Parts wanted,
                   const void* borrowed = nullptr);
  void release_parts(Handle handle, Parts gone);
  template <class Visit>
  void for_each_name(Handle handle, Parts parts, Visit visit) const;

  Names names_;
  ItemLists lists_;
  Links links_;
  InsertionOrder<Handle, no_handle, ItemLists::List> records_;
  Column<Sequence> versions_;
  Sequence last_version_ = 0;
  Column<Sequence> vector_updates_;
  Column<bool> made_by_links_;
  FieldColumns columns_;
  NumberType type_;
  Column<const void*> borrowed_;
  std::unique_ptr<Sketches> sketches_;
  Schedule schedule_;
  std::size_t item_count_ = 0;
  mutable Extent largest_;
  mutable double largest_score_ = 0;
  Element compared_;
  std::vector<Name> interned_;  // The list that is being made.
  ItemLister lister_;
  mutable Column<std::shared_ptr<const Element>> for_user_code_;
};

}  // namespace dynsub::engine
