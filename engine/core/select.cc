// A one-off selector: a problem's context on a view, which is solved once and keeps no algorithm.
// The view is of a collection that borrows the caller's vectors.

#include "dynsub/select.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "engine/algorithms/bounds/tighten.h"
#include "engine/algorithms/bounds/unconstrained_bound.h"
#include "engine/algorithms/greedy/from_scratch.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/subset.h"
#include "engine/base/limits.h"
#include "engine/base/memory.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
#include "engine/core/assignments.h"
#include "engine/core/notes.h"
#include "engine/core/problem_checks.h"
#include "engine/core/random_choice.h"
#include "engine/core/report.h"
#include "engine/core/select_exemplars.h"
#include "engine/core/select_input.h"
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

Problem with_elements_as_reference(Problem problem, const Collection& collection) {
  std::vector<std::vector<float>> points;
  for (const Handle handle : collection.handles())
    points.emplace_back(collection.vector(handle).begin(), collection.vector(handle).end());
  problem.objective.reference = points.empty() ? one_point_for(problem) : std::move(points);
  return problem;
}

using Holding = SelectInput::Holding;

void require_room(const Problem& problem, const SelectInput& input, bool makes_reference,
                  Holding holding, const SelectOptions& options) {
  Shape shape = input.shape();
  if (holding == Holding::left_sparse)  // An entry has a column and a value.
    shape.dimensions = 1 + 2 * input.sparse_rows()->columns.size() / (shape.count + 1);
  const std::size_t numbers = shape.count * shape.dimensions;
  require(!makes_reference || numbers <= limits::reference_numbers,
          fmt::format("{} are too many to be their own reference points, which may have {} numbers "
                      "in all; give a sample as those",
                      input.describe(), grouped(limits::reference_numbers)));
  if (numbers == 0) return;
  // Of reference points, the problem, its context and the oracles each hold a copy.
  const double copies = (holding == Holding::copied ? 1 : 0) + (makes_reference ? 3 : 0);
  double bytes = bytes_to_hold(shape) + copies * static_cast<double>(numbers * sizeof(float));
  if (!has_fixed_function(problem) && !makes_reference)
    bytes += bytes_to_select_exemplars(shape, problem, options);
  require_memory("choosing from " + input.describe(), bytes, options.memory_bytes);
}

// A collection that has been filled, on which problems are solved once.
struct Solver {
  const Collection& collection;
  const Rows* sparse_rows;
  const SelectOptions& options;

  [[nodiscard]] std::unique_ptr<Context> context_for(Problem problem) const {
    auto context =
        std::make_unique<Context>(collection, std::move(problem), Resources::of(options));
    context->sparse_rows = sparse_rows;
    context->add_matching(collection.handles());
    return context;
  }

  [[nodiscard]] Selected solve(Problem problem) const {
    const std::unique_ptr<Context> context = context_for(std::move(problem));
    if (context->oracles) return select_once(*context, options);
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

template <auto Member>
bool has_any(const Collection& collection) {
  return std::ranges::any_of(collection.handles(), [&](Handle handle) {
    return collection.field<Member>(handle).has_value();
  });
}

// `needs_reference` says that an element need not be its own best exemplar.
Selected select_share(const Solver& solver, const Problem& problem, bool needs_reference) {
  const Collection& collection = solver.collection;
  require(!needs_reference || !has_any<&Element::weight>(collection),
          "until takes no weights under the dot product");
  const double everything = value_of_everything(*solver.context_for(
      needs_reference ? with_elements_as_reference(problem, collection) : problem));
  const double share = solver.options.until.value_or(1);
  Problem limited = problem;
  if (solver.options.cheapest) {
    std::vector<double> sizes;
    for (const Handle handle : collection.handles())
      sizes.push_back(collection.field<&Element::size>(handle).value_or(0));
    return select_cheapest(sizes, share, everything, [&](double budget) {
      limited.constraint.budget = budget;
      return solver.solve(limited);
    });
  }
  if (solver.options.note && has_any<&Element::size>(collection))
    solver.options.note({"until looks for few elements, and ignores their sizes", "cheapest"});
  return select_until(problem, collection.size(), share, everything, [&](std::size_t k) {
    limited.constraint.k = k;
    return solver.solve(limited);
  });
}

void validate_options(const Problem& problem, const SelectOptions& options) {
  if (options.assign) require_similarity(problem);
  require(!options.cheapest || options.until || problem.constraint.within,
          "cheapest needs something to reach: give until or within");
  if (!options.until) return;
  require(*options.until > 0 && *options.until <= 1,
          fmt::format("until must be above 0 and at most 1, not {}", *options.until));
  require(!problem.constraint.within, "until and within each say when to stop; give one of them");
  require(!Kernel(similarity_of(problem.objective)).is_distance(),
          "until needs a value to take a share of; to bound the distances, give within");
  require(is_monotone(problem),
          "until needs a monotone objective without costs, for which everything is worth the most");
  require(!problem.constraint.budget && !has_minimums(problem.constraint),
          "until is not supported together with a budget or minimums, under which greedy has no "
          "single order");
  require(!options.cheapest || kind_of(problem.constraint) == nullptr,
          "cheapest goes by a budget, so it combines only with k");
}

void require_sizes(const Collection& collection) {
  for (const Handle handle : collection.handles()) {
    if (collection.field<&Element::size>(handle) || collection.field<&Element::given>(handle))
      continue;
    throw Error(ErrorCode::invalid_update,
                quote(collection.id_text(handle)) + " has no size, which cheapest needs",
                index(handle), Reason::no_size);
  }
}

Selected select_from(Problem problem, const SelectInput& input, SelectOptions options) {
  validate_for_select(problem);
  validate_options(problem, options);
  problem.algorithm = Problem().algorithm;
  if (options.until) options.exact = true;

  const Kernel kernel(similarity_of(problem.objective));
  const bool is_fixed = has_fixed_function(problem);
  const bool has_exemplars = !is_fixed && entry_of(problem.objective).follows_live_elements;
  const bool is_share_by_dot = has_exemplars && options.until && kernel.kind() == Kernel::Kind::dot;
  const bool makes_reference = (!is_fixed && !has_exemplars) || is_share_by_dot;
  const bool is_matrix = kernel.kind() == Kernel::Kind::precomputed;
  const bool reads_any_type = !is_fixed && !makes_reference && !is_matrix;
  Holding holding = Holding::copied;
  if (input.sparse_rows() != nullptr) {
    require(!is_matrix, "a precomputed matrix must be dense, since a missing distance is not 0");
    if (reads_any_type && kernel.is_product() && problem.query.empty())
      holding = Holding::left_sparse;
  } else if (reads_any_type || input.shape().type == NumberType::float32) {
    holding = Holding::borrowed;
  }
  require_room(problem, input, makes_reference, holding, options);
  Collection collection(holding == Holding::borrowed ? input.shape().type : NumberType::float32);
  const Monitor monitor = Monitor::of_reports(options.progress);
  input.fill(collection, holding, problem, monitor);
  if (options.cheapest) require_sizes(collection);
  if (is_matrix) check_distances(collection, monitor);

  if (options.note && (!has_exemplars || problem.constraint.within) &&
      has_any<&Element::weight>(collection)) {
    options.note(
        {"the weights do not change this selection: they are for medoids, and for facility "
         "location with no reference points, under a constraint"});
  }
  const bool compares_all = options.exact || options.certify || problem.constraint.within;
  if (options.note && !is_fixed && (!has_exemplars || compares_all)) {
    const Shape shape{collection.size(), collection.log.dimensions};
    if (const auto note = note_on_all_pairs(shape, has_exemplars)) options.note(*note);
  }
  if (!is_fixed && !has_exemplars)
    problem = with_elements_as_reference(std::move(problem), collection);
  const Solver solver{collection, holding == Holding::left_sparse ? input.sparse_rows() : nullptr,
                      options};
  Selected selected =
      options.until ? select_share(solver, problem, is_share_by_dot) : solver.solve(problem);
  if (options.note) std::ranges::for_each(notes_on(collection, problem, selected), options.note);
  return selected;
}

}  // namespace
}  // namespace dynsub::engine

dynsub::Selected dynsub::select(Problem problem, std::span<const Element> elements,
                                const SelectOptions& options) {
  return engine::select_from(std::move(problem), engine::SelectInput(elements), options);
}

dynsub::Selected dynsub::select_rows(Problem problem, const Rows& rows,
                                     const SelectOptions& options) {
  return engine::select_from(std::move(problem), engine::SelectInput(rows), options);
}
