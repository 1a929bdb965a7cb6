#pragma once

#include "engine/algorithms/greedy/lazy_greedy.h"

namespace dynsub::engine {

/// What `LazyGreedy` does, for a problem with a budget.
[[nodiscard]] GreedySolve solve_within_budget(Context& context, Ties ties,
                                              const Monitor& monitor = {});

}  // namespace dynsub::engine
