#pragma once

#include <cstdint>

// Work is counted in *steps*, each about as long as a heap operation. A query is one, besides the
// items that its oracle reads.

namespace dynsub::engine {

inline constexpr std::uint64_t items_per_step = 32;

[[nodiscard]] inline double work_of_reading(std::uint64_t items) {
  return static_cast<double>(items) / items_per_step;
}

}  // namespace dynsub::engine
