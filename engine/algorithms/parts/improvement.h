#pragma once

#include <cmath>

namespace dynsub::engine {

/// A relative difference below this may come from the order of a sum.
inline constexpr double rounding = 1e-12;

/// Whether `value` beats `other` by more than rounding. Users see every change of the selection, so
/// two ways of adding up the same value must not cause one.
[[nodiscard]] inline bool improves_on(double value, double other) {
  return value > (std::isinf(other) ? other : other + rounding * std::abs(other));
}

/// How hard `auto` works between solves, where 1 is the effort at the default tolerance.
[[nodiscard]] inline double effort_for(double tolerance) {
  constexpr double usual = 0.01;
  constexpr double most = 16;
  return tolerance * most <= usual ? most : usual / tolerance;
}

}  // namespace dynsub::engine
