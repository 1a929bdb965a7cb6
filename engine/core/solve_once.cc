#include "engine/core/solve_once.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "engine/algorithms/bounds/tighten.h"
#include "engine/algorithms/bounds/unconstrained_bound.h"
#include "engine/algorithms/greedy/from_scratch.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/subset.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
#include "engine/core/assignments.h"
#include "engine/core/problem_checks.h"
#include "engine/core/random_choice.h"
#include "engine/core/report.h"
#include "engine/core/select_exemplars.h"
#include "engine/core/select_seeds.h"
#include "engine/core/until.h"
#include "engine/objectives/formula.h"

namespace dynsub::engine {
namespace {

double bound_for(Context& context, const GreedySolve& solve, double value, bool certifies) {
  const Problem& problem = context.problem;
  double bound = solve.proof.bound();
  double singletons = 0;
  for (const Slot slot : context.ground.slots())
    singletons += std::max(0.0, context.singleton(slot));
  // Counting each pair once, for a cut, at best halves their sum.
  if (!is_monotone(problem) && (!is_constrained(problem.constraint) || 2 * bound > singletons)) {
    // With given elements, no gain is higher than without them.
    UnconstrainedBound of_all(context);
    for (const Slot slot : context.ground.slots()) {
      context.monitor.count();
      if (!context.ground.is_given(slot)) of_all.insert(slot);
    }
    bound = std::min(bound, of_all.bound());
  }
  const Care care = certifies ? Care::thorough : Care::quick;
  if (!can_tighten(problem, care)) return bound;
  return tighten(context, solve.chosen, value, bound, care, context.monitor);
}

Selected select_by_oracles(Context& context, const SelectOptions& options) {
  measure_singletons(context);
  const GreedySolve solve = solve_from_scratch(context);
  Selected selected;
  Chain chain(context);
  chain.take_given();
  for (const Slot slot : solve.chosen) {
    selected.indices.push_back(index(slot));
    selected.gains.push_back(chain.push(slot));
  }
  context.counters.changes = chain.size();
  const double bound = bound_for(context, solve, chain.value(), options.certify);
  Claims claims{chain.value(), std::max(bound, chain.value()), std::nullopt, true};
  const Constraint& constraint = context.problem.constraint;
  if (is_monotone(context.problem)) claims.guarantee = greedy_ratio(constraint);
  // Once k stops greedy by size, only the bound proves a ratio.
  if ((claims.guarantee && constraint.budget && constraint.k) ||
      (options.certify && can_tighten(context.problem, Care::thorough)))
    claims.certify(bound);
  selected.solution = report(context, solve.chosen, claims);
  if (options.assign) selected.assignments = assign(context, solve.chosen, context.monitor);
  if (options.try_random)
    selected.random_value = value_of_random_choice(context, solve.chosen.size(), chain);
  return selected;
}

Problem with_elements_as_reference(Problem problem, const Candidates& candidates) {
  std::vector<std::vector<float>> points;
  for (const Handle handle : candidates.handles) {
    const std::span<const float> vector = candidates.collection.vector(handle);
    points.emplace_back(vector.begin(), vector.end());
  }
  problem.objective.reference = points.empty() ? one_point_for(problem) : std::move(points);
  return problem;
}

// Solves any number of problems on the same elements.
struct Solver {
  const Candidates& candidates;
  const SelectOptions& options;

  [[nodiscard]] std::unique_ptr<Context> context_for(Problem problem) const {
    auto context = std::make_unique<Context>(candidates.collection, std::move(problem),
                                             Resources::of(options));
    context->sparse_rows = candidates.sparse_rows;
    context->add_all(candidates.handles);
    return context;
  }

  [[nodiscard]] Selected solve(Problem problem) const {
    const std::unique_ptr<Context> context = context_for(std::move(problem));
    if (is_sampled(context->problem.objective)) return select_seeds(*context, options);
    if (context->oracles) return select_by_oracles(*context, options);
    return context->problem.constraint.within ? select_cover(*context, options)
                                              : select_exemplars(*context, options);
  }
};

double value_of_everything(Context& context) {
  const std::size_t count = context.ground.size();
  if (!context.oracles) {  // Each element is its own best exemplar.
    const Catalogue catalogue(context, context.monitor);
    double sum = 0;
    for (const Slot slot : catalogue.candidates) {
      const double own = catalogue.points.similarity(slot, slot);
      sum += catalogue.weight(slot) * std::max(0.0, own - catalogue.floor(slot)) +
             catalogue.score(slot);
    }
    return sum;
  }
  constexpr std::size_t most_replayed = 5000;
  require(count <= most_replayed || !context.oracles->set()->is_replayed(),
          fmt::format(
              "until needs the value of everything, which for {} is too dear beyond {} elements",
              formula_of(context.problem.objective), grouped(most_replayed)));
  Subset all(context);
  all.add_all_given();
  for (const Slot slot : context.ground.slots()) {
    if (all.size() % 256 == 0) context.monitor.report("valuing everything", all.size(), count);
    if (!context.ground.is_given(slot)) all.add(slot);
  }
  return all.value();
}

// `needs_reference` says that an element need not be its own best exemplar.
Selected select_share(const Solver& solver, const Problem& problem, bool needs_reference) {
  const Candidates& candidates = solver.candidates;
  require(!needs_reference || !candidates.has_any<&Element::weight>(),
          "until takes no weights under the dot product");
  const double everything = value_of_everything(*solver.context_for(
      needs_reference ? with_elements_as_reference(problem, candidates) : problem));
  const double share = solver.options.until.value_or(1);
  Problem limited = problem;
  if (solver.options.cheapest) {
    std::vector<double> sizes;
    for (const Handle handle : candidates.handles)
      sizes.push_back(candidates.collection.field<&Element::size>(handle).value_or(0));
    return select_cheapest(sizes, share, everything, [&](double budget) {
      limited.constraint.budget = budget;
      return solver.solve(limited);
    });
  }
  return select_until(problem, candidates.handles.size(), share, everything, [&](std::size_t k) {
    limited.constraint.k = k;
    return solver.solve(limited);
  });
}

}  // namespace

bool has_exemplars(const Problem& problem) {
  return !has_fixed_function(problem) && entry_of(problem.objective).follows_live_elements;
}

bool makes_reference(const Problem& problem, const SelectOptions& options) {
  if (!has_exemplars(problem)) return !has_fixed_function(problem);
  return options.until && Kernel(similarity_of(problem.objective)).kind() == Kernel::Kind::dot;
}

Selected solve_once(Problem problem, const Candidates& candidates, const SelectOptions& options) {
  if (!has_fixed_function(problem) && !has_exemplars(problem))
    problem = with_elements_as_reference(std::move(problem), candidates);
  const Solver solver{candidates, options};
  return options.until ? select_share(solver, problem, makes_reference(problem, options))
                       : solver.solve(std::move(problem));
}

}  // namespace dynsub::engine
