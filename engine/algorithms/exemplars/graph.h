#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/algorithms/exemplars/layout.h"

namespace dynsub::engine {

/// A small stand-in for the whole problem: some candidates, a sample of the points, and
/// only the similarities that could matter near the present selection. What is left out counts as
/// the floor, so a selection that wins on the graph wins by at least as much on those points in
/// truth. A point's floor and similarities have been multiplied by its factor in the sample.
class Graph {
 public:
  static constexpr std::size_t kept_exemplars = 6;

  /// Each point is compared with the pool's part of its few nearest clusters. It is matched to the
  /// best `most_matches` of those, and to its nearest exemplars.
  Graph(Catalogue& catalogue, const Layout& layout, std::span<const Slot> pool,
        const Sample& sample, std::size_t most_matches);

  /// The exemplars come first.
  [[nodiscard]] std::span<const Slot> candidates() const { return candidates_; }
  [[nodiscard]] std::size_t points() const { return sizes_.size(); }
  /// What all the points count for besides their factors.
  [[nodiscard]] double scale() const { return scale_; }
  /// See `Floors`.
  [[nodiscard]] float floor(std::size_t point) const { return floors_[point]; }

  [[nodiscard]] std::span<const Match> of_point(std::size_t point) const {
    return {&by_point_[point * stride_], sizes_[point]};
  }
  [[nodiscard]] std::span<const Match> of_candidate(std::size_t candidate) const {
    return {by_candidate_.data() + starts_[candidate], starts_[candidate + 1] - starts_[candidate]};
  }

 private:
  void transpose();

  std::vector<Slot> candidates_;
  double scale_;
  std::size_t stride_;
  std::vector<std::uint32_t> sizes_;
  std::vector<float> floors_;
  LargeTable<Match> by_point_;
  std::vector<std::size_t> starts_;
  LargeTable<Match> by_candidate_;
};

}  // namespace dynsub::engine
