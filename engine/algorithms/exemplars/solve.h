#pragma once

#include <cstddef>

#include "engine/algorithms/exemplars/greedy.h"

namespace dynsub::engine {

/// Up to this many elements, solving once means exact greedy.
inline constexpr std::size_t most_for_exact_greedy = 5000;

/// Chooses exemplars for a whole catalogue: by exact greedy if it is small or if `exact`, and
/// otherwise by swap search. Either way they come in greedy order among themselves.
[[nodiscard]] Lineup solve_for_exemplars(Catalogue& catalogue, bool exact);

/// About the most memory that `solve_for_exemplars` needs.
[[nodiscard]] double bytes_to_solve(Catalogue::Shape shape, const Problem& problem, bool exact);

}  // namespace dynsub::engine
