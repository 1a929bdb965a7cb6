#pragma once

#include <absl/functional/function_ref.h>

#include <limits>
#include <span>
#include <vector>

#include "engine/algorithms/exemplars/shortlists.h"

namespace dynsub::engine {

/// For each of some candidates, the sum over some points of how far its reading with the point is
/// above the point's baseline, times the point's weight. A point whose baseline moves is compared
/// with all the candidates again.
class Excesses {
 public:
  /// The baseline of a point that does not count.
  static constexpr float absent = std::numeric_limits<float>::max();

  struct Shift {
    Slot point = no_slot;
    float from = absent;
    float to = absent;
    double weight = 1;
  };

  /// Is given the shortlists of the shifted points, on the caller's thread and in order.
  using TakeLists = absl::FunctionRef<void(
      std::span<const Shift>, std::span<const std::vector<Match>>, std::span<const float> cutoffs)>;

  /// At first no point counts.
  Excesses(Panel candidates, Reading reading);

  void shift(std::span<const Shift> shifts, Workers& workers);
  /// The same, and lists each point's `most` highest readings above its new baseline.
  void shift(std::span<const Shift> shifts, Workers& workers, std::size_t most, TakeLists take);

  /// No less than the sum, which has been rounded.
  [[nodiscard]] double of(std::size_t candidate) const {
    return sums_[candidate] + 1e-12 * largest_[candidate];
  }
  [[nodiscard]] Reading reading() const { return reading_; }

 private:
  Panel candidates_;
  Reading reading_;
  std::vector<double> sums_;
  std::vector<double> largest_;  // That each sum has been.
};

}  // namespace dynsub::engine
