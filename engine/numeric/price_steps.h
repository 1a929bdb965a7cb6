#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

// The passes over all items that a subgradient step on their prices makes. Prices and weights are
// whole numbers from 0 to 2^30, and there is a multiple of `price_lanes` of them. No result depends
// on the order of the items.

namespace dynsub::engine {

inline constexpr std::size_t price_lanes = 16;

/// A table of each kind, with an entry for each item.
struct PriceCourses {
  // What the heaviest allowed set gives the items. `steer` puts these back to 0.
  std::vector<float> ones;          ///< Its members whose weights are all `one`.
  std::vector<float> others;        ///< The rest of them, where the weight is above the price,
  std::vector<std::int32_t> bests;  ///< and their largest weight.
  std::int32_t one = 0;

  std::vector<float> directions;
  std::vector<std::int32_t> scales;  ///< The largest weight so far.

  void resize(std::size_t count);
  /// Forgets the directions and the scales, and keeps the memory.
  void restart() {
    directions.clear();
    scales.clear();
  }
};

/// Turns each direction by the share `turn` toward the number of members above the price, less 1.
/// No direction leads below a floor. Returns Σ scale · direction².
double steer(PriceCourses& courses, std::span<const std::int32_t> prices,
             std::span<const std::int32_t> floors, float turn);

/// Adds length · scale · direction to each price, which stays between its floor and its scale.
void move_prices(const PriceCourses& courses, std::span<std::int32_t> prices,
                 std::span<const std::int32_t> floors, float length);

}  // namespace dynsub::engine
