#include "engine/ground/lookahead.h"

#include "engine/base/prefetch.h"
#include "engine/base/updates_ahead.h"

namespace dynsub::engine {

Lookahead::Lookahead(const GroundSet& ground, std::span<const Update> updates)
    : ground_(ground), updates_(updates) {
  for (std::size_t position = 0; position + 1 < distance; ++position) prepare(position);
}

ItemList Lookahead::next() {
  const std::size_t now = position_++;
  if (now + distance < updates_.size()) fetch_updates_ahead(updates_.subspan(now + distance));
  prepare(now + distance - 1);

  const Prepared& later = at(now + 5);
  ground_.names().fetch_entry(later.id);
  ground_.expect_soon(later.items.list().names);
  if (Prepared& soon = at(now + 3); soon.is_erasure) {
    soon.erased = ground_.find(soon.id);
    if (soon.erased != no_slot) ground_.expect_record(soon.erased);
  }
  if (const Slot slot = at(now + 2).erased; slot != no_slot) prefetch_list(ground_.items(slot));
  if (const Slot slot = at(now + 1).erased; slot != no_slot) ground_.expect(slot);
  return at(now).items.list();
}

void Lookahead::prepare(std::size_t position) {
  const Update* update = position < updates_.size() ? &updates_[position] : nullptr;
  const auto* insert = std::get_if<Insert>(update);
  const auto* erase = std::get_if<Erase>(update);
  Prepared& prepared = at(position);
  prepared.is_erasure = erase != nullptr;
  prepared.erased = no_slot;
  prepared.items.assign(insert != nullptr ? insert->element.items : std::span<const Item>());
  if (insert == nullptr && erase == nullptr) return;
  prepared.id = Names::Key(insert != nullptr ? insert->element.id : erase->id);
  ground_.names().fetch_bucket(prepared.id);
  ground_.expect_later(prepared.items.list().names);
}

}  // namespace dynsub::engine
