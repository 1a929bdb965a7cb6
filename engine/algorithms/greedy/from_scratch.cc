#include "engine/algorithms/greedy/from_scratch.h"

#include <algorithm>

#include "engine/algorithms/greedy/budgeted_greedy.h"
#include "engine/algorithms/search/annealing.h"

namespace dynsub::engine {

GreedySolve solve_from_scratch(Context& context) {
  const Constraint& constraint = context.problem.constraint;
  Monitor choosing = context.monitor;
  choosing.begin("choosing", std::min(constraint.k.value_or(SIZE_MAX), context.ground.size()));
  if (constraint.budget) return solve_within_budget(context, Ties::to_earlier, choosing);
  Chain chain(context);
  GreedySolve solve = LazyGreedy(context, Ranking::of_all(context), chain, choosing).finish();
  if (!is_monotone(context.problem) && !is_constrained(constraint))
    solve.chosen = anneal(context, solve.chosen);
  return solve;
}

}  // namespace dynsub::engine
