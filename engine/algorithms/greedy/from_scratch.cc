#include "engine/algorithms/greedy/from_scratch.h"

#include <algorithm>

#include "engine/algorithms/greedy/budgeted_greedy.h"
#include "engine/algorithms/search/annealing.h"

namespace dynsub::engine {

GreedySolve solve_from_scratch(Context& context, const StageProgress& progress) {
  const Constraint& constraint = context.problem.constraint;
  const std::size_t most = std::min(constraint.k.value_or(SIZE_MAX), context.ground.size());
  const std::function<void(std::size_t)> tell = [&](std::size_t chosen) {
    if (progress) progress("choosing", chosen, most);
  };
  if (constraint.budget) return solve_within_budget(context, Ties::to_earlier, tell);
  GreedySolve solve = solve_greedily(context, Ranking::of_all(context.ground), tell);
  if (is_monotone(context.problem) || is_constrained(constraint)) return solve;
  solve.chosen = anneal(context, solve.chosen, [&](std::size_t done, std::size_t total) {
    if (progress) progress("searching", done, total);
  });
  return solve;
}

}  // namespace dynsub::engine
