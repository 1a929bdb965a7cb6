#include "engine/ground/view.h"

#include "engine/base/invariant.h"

namespace dynsub::engine {

bool View::matches(Handle handle) const {
  if (filter_.takes_all()) return true;
  const Name group = collection_.field<&Element::group>(handle);
  return filter_.matches(group == no_name ? std::nullopt : std::optional(names().text(group)));
}

Slot View::add(Handle handle) {
  const Slot slot = members_.add(collection_.sequence(handle), handle);
  members_.settle();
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
  if (const auto time = field<&Element::expires>(slot); time && !filter_.takes_all())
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

void View::check_invariants() const {
  std::vector<Handle> matching = collection_.handles();
  std::erase_if(matching, [&](Handle one) { return !matches(one); });
  invariant(handles(slots()) == matching, "a view has the elements that match, in their order");
}

}  // namespace dynsub::engine
