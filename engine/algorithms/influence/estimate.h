#pragma once

#include <cstddef>

// What samples say of a true spread. docs/influence.md has the arguments.

namespace dynsub::engine {

/// Each statement holds with at least this probability,
inline constexpr double confidence = 0.99;
/// which so many standard deviations give on both sides.
inline constexpr double deviations = 2.576;

struct Estimate {
  double value = 0;
  double error = 0;
  std::size_t samples = 0;  ///< That chose the seeds.
  double weight = 0;        ///< Of one of those.
  std::size_t nodes = 0;

  /// Sets the first two, from samples that did not choose the seeds, and the seeds' scores.
  void take(std::size_t reached, std::size_t drawn, double scores);

  /// A bound on the best true value, from one that is proven for the samples that chose the seeds.
  [[nodiscard]] double probable_bound(double on_samples, bool has_costs) const;
};

}  // namespace dynsub::engine
