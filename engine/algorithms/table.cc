#include "engine/algorithms/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <vector>

#include "dynsub/error.h"
#include "engine/base/lasting.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
#include "engine/objectives/table.h"

namespace dynsub::engine {
namespace {

std::string_view requirement(Scope scope) {
  switch (scope) {
    case Scope::monotone_size_limit:
      return "a monotone objective without costs, and a size limit alone";
    case Scope::monotone_matroid:
      return "a monotone objective without costs, and a constraint";
    case Scope::size_limit:
      return "a size limit alone";
    default:
      return "a problem with no constraint";
  }
}

}  // namespace

std::span<const AlgorithmEntry> algorithm_table() {
  static const auto& table = *lasting(std::vector<AlgorithmEntry>{
      auto_entry(), buckets_entry(), buffered_levels_entry(), leveling_entry(),
      sqrt_sampling_entry(), recursive_sampling_entry(), swapping_entry(),
      threshold_swapping_entry(), non_monotone_entry(), usm_incremental_entry(),
      usm_decremental_entry(), usm_expiring_entry()});
  return table;
}

const AlgorithmEntry* find_algorithm(std::string_view name) {
  const auto table = algorithm_table();
  const auto found = std::ranges::find(table, name, &AlgorithmEntry::name);
  return found == table.end() ? nullptr : &*found;
}

bool fits(const AlgorithmEntry& algorithm, const Problem& problem) {
  if (!has_fixed_function(problem) || is_sampled(problem.objective) ||
      is_beyond_the_papers(problem.constraint)) {
    return algorithm.scope == Scope::everything;
  }
  const bool matroid = needs_matroid(problem.constraint);
  const bool size_limit = problem.constraint.k && !matroid;
  switch (algorithm.scope) {
    case Scope::monotone_size_limit:
      return is_monotone(problem) && size_limit;
    case Scope::monotone_matroid:
      return is_monotone(problem) && (size_limit || matroid);
    case Scope::size_limit:
      return size_limit;
    case Scope::constrained:
      return size_limit || matroid;
    case Scope::unconstrained:
      return !size_limit && !matroid;
    default:
      return true;
  }
}

const AlgorithmEntry& algorithm_of(const Problem& problem) {
  const auto* named = find_algorithm(problem.algorithm);
  if (named != nullptr && fits(*named, problem)) return *named;
  if (named != nullptr) require_fixed_function(problem, "the algorithm " + problem.algorithm);

  std::vector<AlgorithmEntry> fitting;
  std::ranges::copy_if(algorithm_table(), std::back_inserter(fitting),
                       [&](const AlgorithmEntry& entry) { return fits(entry, problem); });
  std::string cause = "unknown algorithm " + quote(problem.algorithm);
  if (named != nullptr) {
    cause = fmt::format("the algorithm {} {}", named->name,
                        problem.constraint.budget   ? "takes no budget"
                        : problem.constraint.within ? "takes no threshold"
                        : has_minimums(problem.constraint)
                            ? "takes no minimums"
                            : fmt::format("needs {}", requirement(named->scope)));
  }
  throw Error(ErrorCode::invalid_problem,
              fmt::format("{}; for this problem use one of: {}", cause, list_names(fitting)));
}

}  // namespace dynsub::engine
