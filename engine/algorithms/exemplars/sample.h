#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/algorithms/exemplars/catalogue.h"

namespace dynsub::engine {

/// Some of the points, in order, each of which stands for a weight. Sums over them, with those
/// weights, are on average the sums over all.
struct Sample {
  /// At most `most` of these, which are in order. They are drawn by weight, times their
  /// `importance` if that is given, by slot. A point that is very heavy in that sense is always
  /// taken, and one with no weight never.
  Sample(const Catalogue& catalogue, std::span<const Slot> from, std::size_t most, Random& random,
         std::span<const double> importance = {});
  Sample() = default;

  [[nodiscard]] double weight(std::size_t i) const { return scale * factors[i]; }

  std::vector<Slot> points;
  /// The weights are split in this way so that a factor times a similarity fits a float.
  std::vector<float> factors;
  double scale = 1;
};

}  // namespace dynsub::engine
