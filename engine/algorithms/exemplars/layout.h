#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/algorithms/exemplars/catalogue.h"
#include "engine/algorithms/exemplars/sample.h"
#include "engine/algorithms/exemplars/shortlists.h"

namespace dynsub::engine {

/// What a round of the search starts from: where each point lies among the exemplars.
struct Layout {
  Layout(Catalogue& catalogue, std::span<const Slot> chosen, std::size_t few);

  /// A point's *cluster* is the place of its nearest exemplar. Those that have none form one more
  /// cluster, the last.
  [[nodiscard]] std::size_t cluster_of(Slot point) const {
    return std::min<std::size_t>(nearest.of(point).front().place, chosen.size());
  }
  [[nodiscard]] std::vector<std::vector<Slot>> by_cluster(std::span<const Slot> points) const;

  /// Of all that candidates could do for points, the share that comes from candidates in a point's
  /// few nearest clusters, as a sample shows it. In noise of many dimensions it is small.
  [[nodiscard]] double locality(const Catalogue& catalogue, Random& random) const;

  /// Under a metric, a few far points or a tiny cluster may matter more than all the rest. So it
  /// draws by their sensitivity, as coresets do (Feldman and Langberg 2011).
  [[nodiscard]] Sample sample(const Catalogue& catalogue, std::span<const Slot> from,
                              std::size_t most, Random& random) const {
    return {catalogue, from, most, random, sensitivities};
  }

  std::span<const Slot> chosen;
  Precision precision;
  Nearest nearest;
  std::vector<double> sensitivities;  ///< By slot, and only under a metric.
  /// The clusters are too few to save much, or say too little about what is near.
  bool compares_all = false;
};

}  // namespace dynsub::engine
