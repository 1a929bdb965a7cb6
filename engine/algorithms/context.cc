#include "engine/algorithms/context.h"

#include <utility>

#include "engine/algorithms/table.h"

namespace dynsub::engine {
namespace {

std::unique_ptr<Oracles> oracles_for(const Problem& problem, const GroundSet& ground,
                                     const Resources& resources) {
  if (!has_fixed_function(problem)) return nullptr;
  const AlgorithmEntry* algorithm = find_algorithm(problem.algorithm);
  const bool serves_greedy = algorithm != nullptr && algorithm->runs_greedy;
  return entry_of(problem.objective).make({problem.objective, ground, resources, serves_greedy});
}

}  // namespace

Context::Context(Problem given, Resources allowed)
    : problem(std::move(given)),
      resources(std::move(allowed)),
      oracles(oracles_for(problem, ground, resources)) {}

bool Context::update_constraint() {
  Constraint& constraint = problem.constraint;
  const bool has_other_minimums = rolls.update(constraint.at_least);
  const std::size_t limit = counters.k != 0 ? counters.k : stated_k.value_or(0);  // 0 is none.
  if (limit == constraint.k.value_or(0)) return has_other_minimums;
  constraint.k = limit != 0 ? std::optional(limit) : std::nullopt;
  return true;
}

}  // namespace dynsub::engine
