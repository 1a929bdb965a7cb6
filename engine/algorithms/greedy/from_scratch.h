#pragma once

#include "engine/algorithms/greedy/lazy_greedy.h"

namespace dynsub::engine {

/// The solve of `select`: lazy greedy on all the live elements, and then annealing if the objective
/// is not monotone and there is no constraint. All but `chosen` is greedy's. It reports its stages,
/// so the caller must have changed nothing yet.
[[nodiscard]] GreedySolve solve_from_scratch(Context& context);

}  // namespace dynsub::engine
