#pragma once

#include <cstddef>
#include <functional>

#include "engine/algorithms/greedy/lazy_greedy.h"

namespace dynsub::engine {

/// What `solve_greedily` does, for a problem with a budget.
[[nodiscard]] GreedySolve solve_within_budget(Context& context, Ties ties,
                                              const std::function<void(std::size_t)>& tell = {});

}  // namespace dynsub::engine
