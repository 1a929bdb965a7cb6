// `select` on the caller's elements, which a collection borrows, or on those of an engine: the
// checks, the filter, the groups and the notes. `solve_once` does the rest.

#include "engine/core/select.h"

#include <algorithm>
#include <utility>

#include "engine/base/limits.h"
#include "engine/base/memory.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
#include "engine/core/assignments.h"
#include "engine/core/element_check.h"
#include "engine/core/notes.h"
#include "engine/core/problem_checks.h"
#include "engine/core/select_exemplars.h"
#include "engine/core/select_input.h"
#include "engine/core/solve_once.h"
#include "engine/core/unions.h"
#include "engine/ground/filter.h"

namespace dynsub::engine {
namespace {

using Holding = SelectInput::Holding;

void validate_options(const Problem& problem, const SelectOptions& options) {
  if (options.assign) require_similarity(problem);
  require(!options.cheapest || options.until || problem.constraint.within,
          "cheapest needs something to reach: give until or within");
  if (!options.until) return;
  require(*options.until > 0 && *options.until <= 1,
          fmt::format("until must be above 0 and at most 1, not {}", *options.until));
  require(!is_sampled(problem.objective),
          "until needs exact values, and those of influence are estimates");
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

void prepare_question(Problem& problem, SelectOptions& options) {
  validate_for_select(problem);
  validate_options(problem, options);
  problem.algorithm = Problem().algorithm;
  if (options.until) options.exact = true;
}

bool is_matrix(const Problem& problem) {
  return Kernel(similarity_of(problem.objective)).kind() == Kernel::Kind::precomputed;
}

Holding holding_for(const Problem& problem, const SelectInput& input,
                    const SelectOptions& options) {
  const bool reads_any_type =
      has_exemplars(problem) && !makes_reference(problem, options) && !is_matrix(problem);
  if (input.sparse_rows() == nullptr) {
    return reads_any_type || input.shape().type == NumberType::float32 ? Holding::borrowed
                                                                       : Holding::copied;
  }
  require(!is_matrix(problem),
          "a precomputed matrix must be dense, since a missing distance is not 0");
  const bool is_product = Kernel(similarity_of(problem.objective)).is_product();
  return reads_any_type && is_product && problem.query.empty() ? Holding::left_sparse
                                                               : Holding::copied;
}

// For holding the vectors of `shape`, and for solving on so many of them at a time.
void require_room(const Problem& problem, Shape shape, const Rows* left_sparse, bool are_copied,
                  std::size_t at_a_time, const SelectOptions& options) {
  const auto describe = [length = shape.dimensions](std::size_t count) {
    return counted(count, "vector") + " of " + counted(length, "number");
  };
  if (left_sparse != nullptr)  // An entry has a column and a value.
    shape.dimensions = 1 + 2 * left_sparse->columns.size() / (left_sparse->count + 1);
  if (shape.count * shape.dimensions == 0) return;
  const auto vector_bytes = static_cast<double>(shape.dimensions * sizeof(float));
  double bytes =
      bytes_to_hold(shape) + (are_copied ? static_cast<double>(shape.count) * vector_bytes : 0);
  if (makes_reference(problem, options)) {
    require(at_a_time * shape.dimensions <= limits::reference_numbers,
            fmt::format("{} are too many to be their own reference points, which may have {} "
                        "numbers in all; give a sample as those",
                        describe(at_a_time), grouped(limits::reference_numbers)));
    // The problem, its context and the oracles each hold a copy.
    bytes += 3 * static_cast<double>(at_a_time) * vector_bytes;
  } else if (has_exemplars(problem) && at_a_time > 0) {
    bytes += bytes_to_select_exemplars({at_a_time, shape.dimensions, shape.type}, problem, options);
  }
  require_memory("choosing from " + describe(shape.count), bytes, options.memory_bytes);
}

void require_sizes(const Candidates& candidates) {
  const Collection& collection = candidates.collection;
  for (const Handle handle : candidates.handles) {
    if (collection.field<&Element::size>(handle) || collection.field<&Element::given>(handle))
      continue;
    throw Error(ErrorCode::invalid_update,
                quote(collection.id_text(handle)) + " has no size, which cheapest needs",
                index(handle), Reason::no_size);
  }
}

void add(std::optional<double>& total, std::optional<double> one) {
  if (one) total = total.value_or(0) + *one;
}

Selected solve_each(const Problem& problem, const Candidates& all,
                    std::span<const std::vector<Handle>> groups, const SelectOptions& options) {
  const auto sequence = [&](Handle handle) { return all.collection.sequence(handle); };
  Monitor monitor = Monitor::of_reports(options.progress);
  SelectOptions quiet = options;
  if (options.progress) quiet.progress = [&](auto... /*report*/) { monitor.report_again(); };
  Selected selected;
  std::vector<Solution> solutions;
  std::vector<Assignments> assignments;
  for (const std::vector<Handle>& members : groups) {
    monitor.report("solving groups", solutions.size(), groups.size());
    Selected one = solve_once(problem, {all.collection, members, all.sparse_rows}, quiet);
    for (const std::size_t at : one.indices) {
      const auto place = std::ranges::lower_bound(all.handles, sequence(members[at]), {}, sequence);
      selected.indices.push_back(static_cast<std::size_t>(place - all.handles.begin()));
    }
    selected.gains.insert(selected.gains.end(), one.gains.begin(), one.gains.end());
    add(selected.value_of_everything, one.value_of_everything);
    add(selected.random_value, one.random_value);
    solutions.push_back(std::move(one.solution));
    assignments.push_back(std::move(one.assignments));
  }
  selected.solution = union_of(std::move(solutions));
  if (options.assign)
    selected.assignments = union_of(std::move(assignments), all.collection, groups);
  return selected;
}

// The candidates have been checked against the problem.
Selected select_among(const Problem& problem, const Candidates& candidates,
                      const SelectOptions& options) {
  const Collection& collection = candidates.collection;
  if (options.cheapest) require_sizes(candidates);
  std::vector<std::vector<Handle>> groups;
  if (problem.each_group) groups = by_group(collection, candidates.handles);
  std::size_t at_a_time = groups.empty() ? candidates.handles.size() : 0;
  for (const auto& members : groups) at_a_time = std::max(at_a_time, members.size());
  const Rows* const sparse = candidates.sparse_rows;
  require_room(problem,
               {candidates.handles.size(),
                sparse != nullptr ? sparse->dimensions : collection.log.dimensions,
                collection.number_type()},
               sparse, /*are_copied=*/false, at_a_time, options);

  if (options.note)
    std::ranges::for_each(notes_before(candidates, at_a_time, problem, options), options.note);
  Selected selected = groups.empty() ? solve_once(problem, candidates, options)
                                     : solve_each(problem, candidates, groups, options);
  if (options.note) std::ranges::for_each(notes_on(candidates, problem, selected), options.note);
  return selected;
}

Selected select_from(Problem problem, const SelectInput& input, SelectOptions options) {
  prepare_question(problem, options);
  const Holding holding = holding_for(problem, input, options);
  const Rows* const sparse = holding == Holding::left_sparse ? input.sparse_rows() : nullptr;
  const bool takes_all = is_about_all(problem) && !options.among;
  require_room(problem, input.shape(), sparse, holding == Holding::copied,
               takes_all ? input.shape().count : 0, options);
  Collection collection(holding == Holding::borrowed ? input.shape().type : NumberType::float32);
  const Monitor monitor = Monitor::of_reports(options.progress);
  input.fill(collection, holding, problem, monitor);
  if (is_matrix(problem)) check_distances(collection, monitor);

  const std::vector<Handle> handles = matching(collection, Filter::of(problem), options.among);
  Selected selected = select_among(problem, {collection, handles, sparse}, options);
  for (std::size_t& at : selected.indices) at = index(handles[at]);
  return selected;
}

}  // namespace

Selected select_live(const Collection& collection, Problem problem, SelectOptions options) {
  prepare_question(problem, options);
  require(!is_matrix(problem), "a precomputed matrix is for rows that are given all at once");
  const std::vector<Handle> handles = matching(collection, Filter::of(problem), options.among);
  ElementCheck(problem).check_live(collection, handles, /*takes_given=*/true, "the problem", {});
  return select_among(problem, {collection, handles}, options);
}

}  // namespace dynsub::engine

dynsub::Selected dynsub::select(Problem problem, std::span<const Element> elements,
                                const SelectOptions& options) {
  return engine::select_from(std::move(problem), engine::SelectInput(elements), options);
}

dynsub::Selected dynsub::select_rows(Problem problem, const Rows& rows,
                                     const SelectOptions& options) {
  return engine::select_from(std::move(problem), engine::SelectInput(rows), options);
}
