#pragma once

#include "engine/base/sparse_array.h"
#include "engine/ground/collection.h"

namespace dynsub::engine {

using ByInsertion = std::map<Sequence, Slot>;

/// Some or all of a collection's elements: the *ground set* of one problem. It numbers
/// them by slots of its own, so a table by slot follows the view and not the whole collection.
/// In a new view, the i-th element to be added has slot i.
class View {
 public:
  /// Unless it `is_part`, it is to have every element.
  explicit View(const Collection& collection, bool is_part = false)
      : collection_(collection), is_part_(is_part) {}

  Slot add(Handle handle);
  /// While the collection still has it.
  void remove(Slot slot);
  /// An element that is edited keeps its slot. These come before and after the change.
  void unindex(Slot slot);
  void reindex(Slot slot);

  [[nodiscard]] const Collection& collection() const { return collection_; }
  [[nodiscard]] Handle handle(Slot slot) const { return members_[slot]; }
  [[nodiscard]] std::vector<Handle> handles(std::span<const Slot> slots) const;
  /// Or `no_slot`.
  [[nodiscard]] Slot slot_of(Handle handle) const { return slots_[handle]; }

  // See `Collection` for these.
  [[nodiscard]] Sequence sequence(Slot slot) const { return members_.sequence(slot); }
  [[nodiscard]] Sequence vector_update(Slot slot) const {
    return collection_.vector_update(handle(slot));
  }
  [[nodiscard]] Name id(Slot slot) const { return collection_.id(handle(slot)); }
  [[nodiscard]] std::string_view id_text(Slot slot) const { return names().text(id(slot)); }
  [[nodiscard]] auto items(Slot slot) const { return collection_.items(handle(slot)); }
  [[nodiscard]] auto weights(Slot slot) const { return collection_.weights(handle(slot)); }
  [[nodiscard]] auto vector(Slot slot) const { return collection_.vector(handle(slot)); }
  [[nodiscard]] const Element& element(Slot slot) const {
    return collection_.element(handle(slot));
  }
  [[nodiscard]] const Names& names() const { return collection_.names(); }
  template <auto Member>
  [[nodiscard]] const auto& field(Slot slot) const {
    return collection_.field<Member>(handle(slot));
  }

  [[nodiscard]] Name group(Slot slot) const { return field<&Element::group>(slot); }
  /// 0 if the element has none.
  [[nodiscard]] double size_of(Slot slot) const { return field<&Element::size>(slot).value_or(0); }
  [[nodiscard]] bool is_given(Slot slot) const {
    return !given_.empty() && field<&Element::given>(slot);
  }

  /// Calls `visit(name, weight)` for each item, in the element's own order.
  template <class Visit>
  void for_each_item(Slot slot, Visit visit) const {
    const auto names = items(slot);
    const auto given = weights(slot);
    for (std::size_t i = 0; i < names.size(); ++i) visit(names[i], given.empty() ? 1 : given[i]);
  }

  /// The elements inserted after update `after`, oldest first.
  [[nodiscard]] std::vector<Slot> slots(Sequence after = 0) const { return members_.after(after); }
  /// The element inserted next after `slot`, or the oldest for `no_slot`, or `no_slot`.
  [[nodiscard]] Slot next(Slot slot) const { return members_.next(slot); }
  void sort_by_insertion(std::span<Slot> slots) const;

  [[nodiscard]] const Schedule& schedule() const {
    return is_part_ ? schedule_ : collection_.schedule();
  }
  /// The given elements. The others are *candidates*.
  [[nodiscard]] const ByInsertion& given() const { return given_; }
  [[nodiscard]] std::size_t size() const { return members_.size(); }
  [[nodiscard]] std::size_t item_count() const { return item_count_; }
  /// Every slot's index is below this.
  [[nodiscard]] std::size_t bound() const { return members_.bound(); }
  [[nodiscard]] bool is_live(Slot slot) const { return members_.is_live(slot); }

 private:
  [[nodiscard]] Slot predecessor_of(Handle handle) const;

  const Collection& collection_;
  bool is_part_;
  InsertionOrder<Slot, no_slot, Handle> members_;
  SparseArray<Slot, Handle> slots_{no_slot};
  Schedule schedule_;  // Only for a part of the collection.
  ByInsertion given_;
  std::size_t item_count_ = 0;
};

}  // namespace dynsub::engine
