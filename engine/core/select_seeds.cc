#include "engine/core/select_seeds.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/algorithms/greedy/from_scratch.h"
#include "engine/algorithms/influence/sampler.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/core/random_choice.h"
#include "engine/core/report.h"

namespace dynsub::engine {
namespace {

// Prices take a second copy of the samples, so unless they are asked for, those must be few.
double bound_on_samples(const Sampler& sampler, const GreedySolve& solve, double value,
                        bool certifies, const Monitor& monitor) {
  const bool is_quick = 8 * sampler.oracles.choosing.load() <= sampler.most_load();
  if (!certifies && !is_quick) return solve.proof.bound();
  return sampler.tighten(solve.chosen, value, solve.proof.bound(),
                         certifies ? Care::thorough : Care::quick, monitor);
}

}  // namespace

Selected select_seeds(Context& context, const SelectOptions& options) {
  Sampler sampler(context, /*keeps_checks=*/false, options.memory_bytes);
  GreedySolve solve;
  sampler.solve_on_enough([&] { return (solve = solve_from_scratch(context)).chosen; });
  const double surplus = sampler.surplus(solve.chosen.size());

  // Samples that only check take no memory, so there may be more of them where that was short.
  constexpr int most_levels_more = 4;
  int more = 0;
  while (more < most_levels_more && std::ldexp(surplus, more) < 1) ++more;
  Estimate estimate = sampler.estimate();
  Selected selected;
  selected.gains = sampler.check(solve.chosen, more, estimate, context.monitor);
  for (const Slot seed : solve.chosen) selected.indices.push_back(index(seed));
  if (surplus < 1 && context.ground.size() > 0 && options.note) {
    options.note(
        {fmt::format("to bound the memory, the seeds were chosen on {:.2g}% of the samples that "
                     "the error asks for; a smaller error would allow more memory",
                     100 * surplus)});
  }

  Chain chain(context);
  chain.take_given();
  chain.assign(solve.chosen);
  context.counters.changes = chain.size();
  const double bound =
      bound_on_samples(sampler, solve, chain.value(), options.certify, context.monitor);
  selected.solution = report(context, solve.chosen,
                             {.value = chain.value(),
                              .upper_bound = std::max(bound, chain.value()),
                              .guarantee = {},
                              .estimate = estimate});
  if (options.try_random)
    selected.random_value = value_of_random_choice(context, solve.chosen.size(), chain);
  return selected;
}

}  // namespace dynsub::engine
