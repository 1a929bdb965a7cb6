#include "engine/core/random_choice.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/independent_set.h"

namespace dynsub::engine {

double value_of_random_choice(Context& context, std::size_t size,
                              absl::FunctionRef<double(std::span<const Slot>, Random&)> value_of) {
  const Counters before = context.counters;
  Random random = context.open_stream();
  std::vector<Slot> slots = context.ground.slots();
  std::erase_if(slots, [&](Slot slot) { return context.ground.is_given(slot); });
  // A large selection varies little.
  const std::size_t draws = std::clamp<std::size_t>(512 / (size + 1), 2, 16);
  double sum = 0;
  for (std::size_t draw = 0; draw < draws; ++draw) {
    context.monitor.report("comparing with chance", draw, draws);
    IndependentSet set(context);
    for (std::size_t i = 0;
         i < slots.size() && !set.is_at_size_limit() && (context.knapsack || set.size() < size);
         ++i) {
      std::swap(slots[i], slots[i + random.below(slots.size() - i)]);
      if (set.allows(slots[i])) set.push(slots[i]);
    }
    sum += value_of(set.members(), random);
  }
  context.counters = before;
  return sum / static_cast<double>(draws);
}

double value_of_random_choice(Context& context, std::size_t size, Chain& chain) {
  return value_of_random_choice(context, size, [&](auto chosen, Random& /*random*/) {
    chain.assign(chosen);
    return chain.value();
  });
}

}  // namespace dynsub::engine
