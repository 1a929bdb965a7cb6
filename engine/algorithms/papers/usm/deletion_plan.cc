#include "engine/algorithms/papers/usm/deletion_plan.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <vector>

namespace dynsub::engine {

void DeletionPlan::erase(Slot slot) {
  if (!split_.erase(slot)) ++strays_;
}

void DeletionPlan::refill_if_due(std::size_t size, std::span<const Slot> outside) {
  // The first deletion past the end of M₁ counts as a stray too, and is mended here at once.
  if (strays_ == 0 || (strays_ < size && !split_.open().empty())) return;
  strays_ = 0;

  std::vector<Slot> order;
  for (const auto& entry : ground_.schedule()) order.push_back(ground_.slot_of(entry.second));
  for (const Slot slot : ground_.slots()) {
    if (!ground_.field<&Element::expires>(slot)) order.push_back(slot);
  }
  const absl::flat_hash_set<Slot> left_out(outside.begin(), outside.end());
  std::erase_if(order, [&](Slot slot) { return left_out.contains(slot); });

  // Equal times may be deleted in any order, so M₁ takes in the rest of a tie if that is small.
  const auto splits_a_tie = [&](std::size_t count) {
    return count < order.size() && ground_.field<&Element::expires>(order[count]) ==
                                       ground_.field<&Element::expires>(order[count - 1]);
  };
  std::size_t count = std::min(size, order.size());
  while (count < 2 * size && splits_a_tie(count)) ++count;
  if (splits_a_tie(count)) count = size;

  const std::span<Slot> stable = std::span(order).subspan(count);
  ground_.sort_by_insertion(stable);
  split_.rebuild(stable, std::span(order).first(count));
}

}  // namespace dynsub::engine
