#include "dynsub/select.h"

#include <algorithm>
#include <numbers>
#include <utility>

#include "dynsub/settings.h"
#include "engine/algorithms/greedy/from_scratch.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/subset.h"
#include "engine/base/limits.h"
#include "engine/base/memory.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/core/admission.h"
#include "engine/core/assignments.h"
#include "engine/core/report.h"
#include "engine/core/select_exemplars.h"
#include "engine/core/until.h"
#include "engine/objectives/formula.h"

namespace dynsub::engine {
namespace {

void measure_singletons(Context& context, const StageProgress& progress) {
  constexpr std::size_t step = 256;
  const Chain nothing(context);
  const std::vector<Slot> slots = context.ground.slots();
  std::vector<double> singletons;
  for (std::size_t done = 0; done < slots.size();) {
    const auto next = std::span(slots).subspan(done, std::min(step, slots.size() - done));
    singletons.resize(next.size());
    nothing.gains(next, singletons);
    for (std::size_t i = 0; i < next.size(); ++i) {
      if (!context.ground.is_given(next[i])) context.ground.set_singleton(next[i], singletons[i]);
    }
    done += next.size();
    if (progress) progress("measuring", done, slots.size());
  }
}

std::optional<double> ratio_of_greedy(const Problem& problem) {
  if (!is_monotone(problem)) return std::nullopt;
  if (needs_matroid(problem.constraint) || problem.constraint.budget) return 0.5;
  return problem.constraint.k ? 1 - 1 / std::numbers::e : 1;
}

Selected select_once(Context& context, const SelectOptions& options) {
  const GreedySolve solve = solve_from_scratch(context, options.progress);
  Selected selected;
  Chain chain(context);
  chain.take_given();
  for (const Slot slot : solve.chosen) {
    selected.indices.push_back(index(slot));
    selected.gains.push_back(chain.push(slot));
  }
  context.counters.changes = chain.size();
  Claims claims{chain.value(), std::max(solve.proof.bound(), chain.value()),
                ratio_of_greedy(context.problem), true};
  // Once k stops greedy by size, only the certificate proves a ratio.
  const Constraint& constraint = context.problem.constraint;
  if (claims.guarantee && constraint.budget && constraint.k) claims.certify(solve.proof.bound());
  selected.solution = report(context, solve.chosen, claims);
  if (options.assign) selected.assignments = assign(context, solve.chosen, options.progress);
  return selected;
}

// Stands in for reference points that are yet to come.
std::vector<std::vector<float>> one_point_for(const Problem& problem) {
  const std::vector<PointSet> sets = point_sets_of(problem);
  const std::size_t length = sets.empty() ? 0 : sets.front().points.front().size();
  return {std::vector<float>(std::max<std::size_t>(length, 1))};
}

// Any algorithm that would fit the problem with reference points may be named, and plays no part.
void validate_for_select(const Problem& problem) {
  if (has_fixed_function(problem)) return validate_problem(problem);
  Problem fixed = problem;
  fixed.objective.reference = one_point_for(problem);
  validate_problem(fixed);
}

Problem with_elements_as_reference(Problem problem, Collection& collection,
                                   const SelectOptions& options) {
  const Catalogue::Shape shape = collection.shape();
  require(shape.count * shape.dimensions <= limits::reference_numbers,
          fmt::format("{} are too many to be their own reference points, which may have {} numbers "
                      "in all; give a sample as those",
                      collection.describe(), grouped(limits::reference_numbers)));
  // The problem, its context and the oracles each hold a copy, beside the elements.
  require_memory("choosing from " + collection.describe(),
                 5.0 * static_cast<double>(shape.count * shape.dimensions * sizeof(float)),
                 options.memory_bytes);
  Context context(problem);
  Admission admission(context, collection);
  std::vector<std::vector<float>> points(collection.size());
  for (std::vector<float>& point : points) point = admission.next().vector;
  problem.objective.reference = points.empty() ? one_point_for(problem) : std::move(points);
  return problem;
}

void admit_all(Context& context, Collection& collection, const SelectOptions& options) {
  if (Catalogue::Shape shape = collection.shape(); shape.dimensions > 0) {
    const double copy =
        static_cast<double>(shape.count) * static_cast<double>(shape.dimensions * sizeof(float));
    require_memory("choosing from " + collection.describe(), bytes_to_hold(shape) + copy,
                   options.memory_bytes);
  }
  Admission(context, collection).add_all(options.progress);
}

Selected select_within_constraint(Problem problem, Collection& collection,
                                  const SelectOptions& options) {
  if (!has_fixed_function(problem)) return select_exemplars(problem, collection, options);
  Context context(std::move(problem), Resources::of(options));
  // Each element is checked before any is measured, which may take long.
  admit_all(context, collection, options);
  measure_singletons(context, options.progress);
  return select_once(context, options);
}

double value_of_everything(Problem problem, Collection& collection, const SelectOptions& options) {
  const Kernel kernel(similarity_of(problem.objective));
  if (!has_fixed_function(problem) && kernel.kind() != Kernel::Kind::dot) {
    // Each element is its own best exemplar.
    Context context(problem);
    Admission admission(context, collection);
    Workers workers(options.threads, options.progress);
    const Catalogue catalogue(
        problem, collection.shape(),
        [&](std::size_t) -> const Element& { return admission.next(); },
        [&](std::size_t position) { return collection.vector(position); }, workers);
    double sum = 0;
    for (const Slot slot : catalogue.candidates) {
      sum += std::max(0.0, static_cast<double>(catalogue.points.similarity(slot, slot)) -
                               catalogue.floor(slot)) +
             catalogue.score(slot);
    }
    return sum;
  }
  if (!has_fixed_function(problem))
    problem = with_elements_as_reference(problem, collection, options);
  Context context(std::move(problem), Resources::of(options));
  admit_all(context, collection, options);
  constexpr std::size_t most_replayed = 5000;
  require(collection.size() <= most_replayed || !context.oracles->set()->is_replayed(),
          fmt::format(
              "until needs the value of everything, which for {} is too dear beyond {} elements",
              formula_of(context.problem.objective), grouped(most_replayed)));
  Subset all(context);
  all.add_all_given();
  for (const Slot slot : context.ground.slots()) {
    if (options.progress && all.size() % 256 == 0)
      options.progress("valuing everything", all.size(), collection.size());
    if (!context.ground.is_given(slot)) all.add(slot);
  }
  return all.value();
}

Selected select_from(Problem problem, Collection collection, SelectOptions options) {
  validate_for_select(problem);
  problem.algorithm = Problem().algorithm;
  if (options.assign) require_similarity(problem);
  const double share = options.until.value_or(1);
  require(share > 0 && share <= 1,
          fmt::format("until must be above 0 and at most 1, not {}", share));
  require(!options.until || is_monotone(problem),
          "until needs a monotone objective without costs, for which everything is worth the most");
  require(!options.until || (!problem.constraint.budget && !has_minimums(problem.constraint)),
          "until is not supported together with a budget or minimums, under which greedy has no "
          "single order");
  if (!has_fixed_function(problem) && !entry_of(problem.objective).follows_live_elements) {
    problem = with_elements_as_reference(std::move(problem), collection, options);
  }
  if (!options.until) return select_within_constraint(std::move(problem), collection, options);

  options.exact = true;
  return select_until(problem, collection.size(), share,
                      value_of_everything(problem, collection, options), [&](std::size_t k) {
                        Problem limited = problem;
                        limited.constraint.k = k;
                        return select_within_constraint(std::move(limited), collection, options);
                      });
}

}  // namespace
}  // namespace dynsub::engine

dynsub::Selected dynsub::select(Problem problem, std::span<const Element> elements,
                                const SelectOptions& options) {
  return engine::select_from(std::move(problem), engine::Collection(elements), options);
}

dynsub::Selected dynsub::select_rows(Problem problem, const Rows& rows,
                                     const SelectOptions& options) {
  return engine::select_from(std::move(problem), engine::Collection(rows), options);
}
