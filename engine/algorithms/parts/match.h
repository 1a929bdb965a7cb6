#pragma once

#include <cstdint>
#include <limits>

namespace dynsub::engine {

/// A place in some list of points, and a similarity to the point that stands there.
struct Match {
  static constexpr std::uint32_t nowhere = std::numeric_limits<std::uint32_t>::max();
  std::uint32_t place = nowhere;
  float similarity = 0;
};

}  // namespace dynsub::engine
