#pragma once

#include <span>
#include <vector>

#include "engine/algorithms/context.h"

namespace dynsub::engine {

/// Local search with no constraint, from `start`, to a set that no single addition or removal
/// improves. Where a move costs only the element's size, it first anneals: it takes losing moves
/// too, ever more rarely. The result is oldest first, is no worse than `start`, and depends only on
/// the live elements and the seed. It reports its sweeps as a stage.
[[nodiscard]] std::vector<Slot> anneal(Context& context, std::span<const Slot> start);

}  // namespace dynsub::engine
