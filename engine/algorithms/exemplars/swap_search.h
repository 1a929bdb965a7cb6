#pragma once

#include <cstddef>
#include <vector>

#include "engine/algorithms/exemplars/graph.h"

namespace dynsub::engine {

struct SwapRules {
  /// So many passes over the candidates accept small losses too, which carries the search past
  /// local optima.
  std::size_t warm_passes = 0;
  /// Those may also go one over a quota.
  bool may_exceed_quotas = false;
  /// What a move must win after them.
  double least = 0;
};

/// Improves the first `chosen` candidates of the graph by swaps, and by additions and removals
/// where those are allowed and pay.
[[nodiscard]] std::vector<Slot> search_by_swaps(Catalogue& catalogue, const Graph& graph,
                                                std::size_t chosen, SwapRules rules,
                                                Random& random);

}  // namespace dynsub::engine
