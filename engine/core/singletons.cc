#include "engine/core/singletons.h"

namespace dynsub::engine {

Singletons::Singletons(Context& context) : context_(context) {
  if (context.oracles) nothing_.emplace(context);
}

double Singletons::measure(Slot slot) const {
  return nothing_ && !context_.ground.is_given(slot) ? nothing_->gain(slot) : 0;
}

void Singletons::note(Slot slot, const ItemChange& change) {
  const auto sum = sums_.find(slot);
  if (sum == sums_.end()) return;
  if (!context_.oracles->is_itemwise()) return forget(slot);
  if (!context_.oracles->counts(slot, change.item)) return;
  sum->second.add(change.after.value_or(0));
  sum->second.subtract(change.before.value_or(0));
}

double Singletons::measure(const Amendment& amendment) {
  constexpr std::size_t most_measured = 64;  // Items.
  const Slot slot = amendment.slot;
  if (!nothing_) return 0;
  Oracles& oracles = *context_.oracles;
  const bool is_small = oracles.is_sampled() || oracles.items_read(slot) <= most_measured;
  if (!amendment.is_in_place || is_small) forget(slot);
  if (!amendment.is_in_place || is_small || context_.ground.is_given(slot)) return measure(slot);
  context_.count_queries();
  const auto [sum, is_new] = sums_.try_emplace(slot);
  if (is_new && oracles.is_itemwise()) {
    context_.ground.for_each_item(slot, [&, &terms = sum->second](Name item, double weight) {
      if (oracles.counts(slot, item)) terms.add(weight);
    });
  } else if (is_new) {
    sum->second.add(oracles.chain()->gain(slot, 0));
  }
  return sum->second.value() + context_.score(slot);
}

}  // namespace dynsub::engine
