#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "engine/algorithms/exemplars/panel.h"
#include "engine/base/workers.h"

namespace dynsub::engine {

using RankOf = absl::FunctionRef<std::uint64_t(Slot)>;

/// A point's two most similar exemplars, of those above `Points::bottom`. Ties go to the lower
/// rank.
struct BestTwo {
  float best = 0;
  float second = 0;
  Slot best_by = no_slot;
  Slot second_by = no_slot;

  /// Returns whether the exemplar is now one of the two.
  bool offer(Slot exemplar, float similarity, RankOf rank_of);

  bool operator==(const BestTwo&) const = default;
};

/// The true best two of each row. Only the exemplars that their ceilings leave in doubt are
/// measured. With a `bar`, only those above it count, and it stands for the others' similarities.
[[nodiscard]] std::vector<BestTwo> find_best_two(const Points& points, const Panel& exemplars,
                                                 std::span<const Slot> rows, RankOf rank_of,
                                                 Workers& workers, float bar = -HUGE_VALF);

}  // namespace dynsub::engine
