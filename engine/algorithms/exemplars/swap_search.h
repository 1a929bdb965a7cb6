#pragma once

#include <cstddef>
#include <vector>

#include "engine/algorithms/exemplars/graph.h"

namespace dynsub::engine {

/// Improves the first `chosen` candidates of the graph by swaps, and by additions and removals
/// where those are allowed and pay. The first `warm_passes` over the candidates accept small
/// losses too, which carries the search past local optima. With `may_exceed_quotas`, they may
/// also go one over a quota.
[[nodiscard]] std::vector<Slot> search_by_swaps(Catalogue& catalogue, const Graph& graph,
                                                std::size_t chosen, std::size_t warm_passes,
                                                bool may_exceed_quotas, Random& random);

}  // namespace dynsub::engine
