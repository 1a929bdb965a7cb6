#include "engine/ground/view.h"

namespace dynsub::engine {

// An old element may come by a new tag. Going back through the view and through the collection in
// step finds its place soon, whether the view has few of the elements or most.
Slot View::predecessor_of(Handle handle) const {
  const Sequence own = collection_.sequence(handle);
  Slot slot = members_.previous(no_slot);
  for (; slot != no_slot && sequence(slot) > own; slot = members_.previous(slot)) {
    handle = collection_.previous(handle);
    if (handle == no_handle) return no_slot;
    if (slot_of(handle) != no_slot) return slot_of(handle);
  }
  return slot;
}

Slot View::add(Handle handle) {
  const Slot slot =
      members_.add_after(predecessor_of(handle), collection_.sequence(handle), handle);
  slots_.reserve(size(), collection_.bound());
  slots_.set(handle, slot);
  reindex(slot);
  return slot;
}

void View::remove(Slot slot) {
  unindex(slot);
  slots_.set(handle(slot), no_slot);
  members_.remove(slot);
}

void View::unindex(Slot slot) {
  if (const auto time = field<&Element::expires>(slot)) schedule_.erase({*time, sequence(slot)});
  if (is_given(slot)) given_.erase(sequence(slot));
  item_count_ -= items(slot).size();
}

void View::reindex(Slot slot) {
  item_count_ += items(slot).size();
  if (field<&Element::given>(slot)) given_.emplace(sequence(slot), slot);
  if (const auto time = field<&Element::expires>(slot); time && is_part_)
    schedule_.emplace(std::pair(*time, sequence(slot)), handle(slot));
}

std::vector<Handle> View::handles(std::span<const Slot> slots) const {
  std::vector<Handle> found(slots.size());
  std::ranges::transform(slots, found.begin(), [&](Slot slot) { return handle(slot); });
  return found;
}

void View::sort_by_insertion(std::span<Slot> slots) const {
  std::ranges::sort(slots, {}, [&](Slot slot) { return sequence(slot); });
}

}  // namespace dynsub::engine
