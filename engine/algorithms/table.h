#pragma once

#include <span>
#include <string_view>

#include "dynsub/problem.h"
#include "engine/algorithms/entry.h"

namespace dynsub::engine {

AlgorithmEntry auto_entry(), buckets_entry(), buffered_levels_entry(), leveling_entry(),
    sqrt_sampling_entry(), recursive_sampling_entry(), swapping_entry(), threshold_swapping_entry(),
    non_monotone_entry(), usm_incremental_entry(), usm_decremental_entry(), usm_expiring_entry();

/// What `auto` chooses among. Users cannot name these.
AlgorithmEntry certified_repair_entry(), local_search_entry(), live_exemplars_entry(),
    live_cover_entry(), live_influence_entry();
/// The one of the first two that suits a fixed function under the problem's constraint.
[[nodiscard]] AlgorithmEntry entry_for_fixed_function(const Problem& problem,
                                                      bool has_later_k = false);

[[nodiscard]] std::span<const AlgorithmEntry> algorithm_table();
[[nodiscard]] bool fits(const AlgorithmEntry& algorithm, const Problem& problem);

/// Null for a name that is not in the table.
[[nodiscard]] const AlgorithmEntry* find_algorithm(std::string_view name);
/// Throws `invalid_problem`, naming the algorithms that fit, if the problem's own does not.
[[nodiscard]] const AlgorithmEntry& algorithm_of(const Problem& problem);

/// The guarantee of `non-monotone`, which `auto` needs before it has made one.
[[nodiscard]] double non_monotone_ratio(const Problem& problem);

}  // namespace dynsub::engine
