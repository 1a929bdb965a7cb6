#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "engine/algorithms/exemplars/panel.h"
#include "engine/algorithms/parts/match.h"
#include "engine/base/workers.h"

namespace dynsub::engine {

/// Gives each match the true similarity of `one` to the point whose slot is its place.
void measure_matches(const Points& points, Slot one, std::span<Match> matches);

/// For each of some rows, its largest readings above a cutoff, which starts at `bottom`. Ties go to
/// the earlier place. No reading that was left out is above the row's cutoff.
class Shortlists {
 public:
  Shortlists(std::size_t rows, std::size_t most, float bottom = 0);

  void set_cutoff(std::size_t row, float cutoff) { cutoffs_[row] = cutoff; }
  [[nodiscard]] float cutoff(std::size_t row) const { return cutoffs_[row]; }

  /// Takes readings as a `Panel` gives them, for the places from `first` on.
  void offer(std::size_t row, std::size_t first, std::span<const float> readings);

  /// The row's list, in order of place or with the largest first. No offer may follow.
  [[nodiscard]] std::span<Match> take(std::size_t row);
  [[nodiscard]] std::span<Match> take_sorted(std::size_t row);

 private:
  void trim(std::size_t row);

  std::size_t most_;
  std::size_t room_;
  float bottom_;
  std::vector<float> cutoffs_;
  std::vector<std::uint32_t> sizes_;
  Aligned<Match> matches_;
  std::vector<float> scratch_;
};

/// The few exemplars that are estimated to be most similar to each point, the nearest first. A
/// point's list ends in matches to nowhere if too few are above the bottom.
class Nearest {
 public:
  Nearest(const Panel& exemplars, std::span<const Slot> points, std::size_t few, Workers& workers);

  [[nodiscard]] std::span<const Match> of(Slot point) const {
    return {&matches_[index(point) * few_], few_};
  }

 private:
  std::size_t few_;
  std::vector<Match> matches_;
};

}  // namespace dynsub::engine
