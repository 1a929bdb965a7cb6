#pragma once

#include <cstddef>
#include <span>

#include "engine/algorithms/exemplars/greedy.h"

namespace dynsub::engine {

/// Unless it must be exact, greedy under a budget chooses from so many candidates at a time, or
/// from twice as many as fit.
inline constexpr std::size_t usual_budgeted_pool = 2500;

/// Chooses exemplars within the budget, as `solve_within_budget` does for a fixed function. Rounds
/// start from `favourites`, which must fit.
[[nodiscard]] Exemplars choose_within_budget(Catalogue& catalogue, bool exact,
                                             std::span<const Slot> favourites);

}  // namespace dynsub::engine
