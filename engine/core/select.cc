// A one-off selector: a problem's context on a view, which is solved once and keeps no algorithm.
// The view is of a collection that borrows the caller's vectors.

#include "dynsub/select.h"

#include <algorithm>
#include <utility>

#include "dynsub/settings.h"
#include "engine/algorithms/bounds/tighten.h"
#include "engine/algorithms/bounds/unconstrained_bound.h"
#include "engine/algorithms/greedy/from_scratch.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/subset.h"
#include "engine/base/hash.h"
#include "engine/base/limits.h"
#include "engine/base/memory.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
#include "engine/core/assignments.h"
#include "engine/core/notes.h"
#include "engine/core/random_choice.h"
#include "engine/core/report.h"
#include "engine/core/rows.h"
#include "engine/core/select_exemplars.h"
#include "engine/core/until.h"
#include "engine/core/validation.h"
#include "engine/objectives/formula.h"

namespace dynsub::engine {
namespace {

// The caller's elements, or the rows of an array.
struct Input {
  Shape shape;
  absl::FunctionRef<const Element&(std::size_t)> element;  // Valid until the next call.
  absl::FunctionRef<const void*(std::size_t)> numbers;

  [[nodiscard]] std::string describe() const {
    return counted(shape.count, "vector") + " of " + counted(shape.dimensions, "number");
  }
};

// As if the elements were inserted in order. Each is checked before any is measured.
void fill(Collection& collection, const Input& input, bool borrows, const Problem& problem,
          Monitor monitor) {
  const ProblemCheck check(problem);
  for (std::size_t i = 0; i < input.shape.count; ++i) {
    if (i % 1024 == 0) monitor.report("checking", i, input.shape.count);
    const Element& element = input.element(i);
    validate_next(collection, check, element);
    collection.log.history_hash = hash_insertion(element, collection.log.history_hash);
    collection.add(element, ++collection.log.sequence, borrows ? input.numbers(i) : nullptr);
  }
}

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

Selected select_once(Context& context, const SelectOptions& options) {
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
  if (options.try_random) {
    selected.random_value =
        value_of_random_choice(context, solve.chosen.size(), [&](auto chosen, Random& /*random*/) {
          chain.assign(chosen);
          return chain.value();
        });
  }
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

Problem with_elements_as_reference(Problem problem, const Collection& collection) {
  std::vector<std::vector<float>> points;
  for (const Handle handle : collection.handles())
    points.emplace_back(collection.vector(handle).begin(), collection.vector(handle).end());
  problem.objective.reference = points.empty() ? one_point_for(problem) : std::move(points);
  return problem;
}

void require_room(const Problem& problem, const Input& input, bool makes_reference, bool borrows,
                  const SelectOptions& options) {
  const Shape shape = input.shape;
  const std::size_t numbers = shape.count * shape.dimensions;
  require(!makes_reference || numbers <= limits::reference_numbers,
          fmt::format("{} are too many to be their own reference points, which may have {} numbers "
                      "in all; give a sample as those",
                      input.describe(), grouped(limits::reference_numbers)));
  if (numbers == 0) return;
  // Of reference points, the problem, its context and the oracles each hold a copy.
  const double copies = (borrows ? 0 : 1) + (makes_reference ? 3 : 0);
  double bytes = bytes_to_hold(shape) + copies * static_cast<double>(numbers * sizeof(float));
  if (!has_fixed_function(problem) && !makes_reference)
    bytes += bytes_to_select_exemplars(shape, problem, options);
  require_memory("choosing from " + input.describe(), bytes, options.memory_bytes);
}

Selected select_in(const Collection& collection, Problem problem, const SelectOptions& options) {
  Context context(collection, std::move(problem), Resources::of(options));
  context.add_matching(collection.handles());
  return context.oracles ? select_once(context, options) : select_exemplars(context, options);
}

double value_of_everything(const Collection& collection, Problem problem,
                           const SelectOptions& options) {
  Context context(collection, std::move(problem), Resources::of(options));
  context.add_matching(collection.handles());
  if (!context.oracles) {  // Each element is its own best exemplar.
    const Catalogue catalogue(context, context.monitor);
    double sum = 0;
    for (const Slot slot : catalogue.candidates) {
      sum += std::max(0.0, static_cast<double>(catalogue.points.similarity(slot, slot)) -
                               catalogue.floor(slot)) +
             catalogue.score(slot);
    }
    return sum;
  }
  constexpr std::size_t most_replayed = 5000;
  require(collection.size() <= most_replayed || !context.oracles->set()->is_replayed(),
          fmt::format(
              "until needs the value of everything, which for {} is too dear beyond {} elements",
              formula_of(context.problem.objective), grouped(most_replayed)));
  Subset all(context);
  all.add_all_given();
  for (const Slot slot : context.ground.slots()) {
    if (all.size() % 256 == 0)
      context.monitor.report("valuing everything", all.size(), collection.size());
    if (!context.ground.is_given(slot)) all.add(slot);
  }
  return all.value();
}

Selected select_share(const Collection& collection, const Problem& problem, bool is_dot,
                      const SelectOptions& options) {
  const double everything = value_of_everything(
      collection,
      is_dot && !has_fixed_function(problem) ? with_elements_as_reference(problem, collection)
                                             : problem,
      options);
  return select_until(problem, collection.size(), options.until.value_or(1), everything,
                      [&](std::size_t k) {
                        Problem limited = problem;
                        limited.constraint.k = k;
                        return select_in(collection, std::move(limited), options);
                      });
}

Selected select_from(Problem problem, const Input& input, SelectOptions options) {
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
  if (options.until) options.exact = true;

  const bool is_fixed = has_fixed_function(problem);
  const bool has_exemplars = !is_fixed && entry_of(problem.objective).follows_live_elements;
  // Under the dot product, an element need not be its own best exemplar.
  const bool is_dot = Kernel(similarity_of(problem.objective)).kind() == Kernel::Kind::dot;
  const bool makes_reference = !is_fixed && (!has_exemplars || (options.until && is_dot));
  // Oracles read only floats.
  const bool borrows = input.shape.type == NumberType::float32 || (!is_fixed && !makes_reference);
  require_room(problem, input, makes_reference, borrows, options);
  Collection collection(borrows ? input.shape.type : NumberType::float32);
  fill(collection, input, borrows, problem, Monitor::of_reports(options.progress));
  if (options.note && !is_fixed && (!has_exemplars || options.exact || options.certify)) {
    if (const auto note = note_on_all_pairs(input.shape, !has_exemplars)) options.note(*note);
  }
  if (!is_fixed && !has_exemplars)
    problem = with_elements_as_reference(std::move(problem), collection);
  Selected selected = options.until ? select_share(collection, problem, is_dot, options)
                                    : select_in(collection, problem, options);
  if (options.note) std::ranges::for_each(notes_on(collection, problem, selected), options.note);
  return selected;
}

}  // namespace
}  // namespace dynsub::engine

dynsub::Selected dynsub::select(Problem problem, std::span<const Element> elements,
                                const SelectOptions& options) {
  const auto element = [&](std::size_t i) -> const Element& { return elements[i]; };
  const auto numbers = [&](std::size_t i) -> const void* { return elements[i].vector.data(); };
  const engine::Shape shape{elements.size(), elements.empty() ? 0 : elements.front().vector.size()};
  return engine::select_from(std::move(problem), {shape, element, numbers}, options);
}

dynsub::Selected dynsub::select_rows(Problem problem, const Rows& rows,
                                     const SelectOptions& options) {
  engine::check_columns(rows);
  Element row;
  const auto element = [&](std::size_t i) -> const Element& {
    rows.read(i, row);
    return row;
  };
  const auto numbers = [&](std::size_t i) { return engine::start_of(rows, i); };
  const engine::Shape shape{rows.count, rows.dimensions, rows.type};
  return engine::select_from(std::move(problem), {shape, element, numbers}, options);
}
