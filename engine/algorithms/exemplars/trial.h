#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "engine/algorithms/exemplars/clusters.h"

namespace dynsub::engine {

/// Judges candidates by the clusters of their nearest exemplars alone. The other clusters could
/// only add to a move's gain, so a move that wins here wins in truth.
class Trials {
 public:
  Trials(Context& context, Clusters& clusters) : context_(context), clusters_(clusters) {}

  /// The candidate's best move, if it wins more than `least`. Most candidates fail on a small
  /// sample of each cluster. The others go on to larger ones, and last to true similarities.
  /// `in_haste`, none has the benefit of the doubt.
  [[nodiscard]] std::optional<Admission> best_move(Slot candidate, double least, bool in_haste);

  /// What the candidate would add, estimated from samples.
  [[nodiscard]] double estimate_gain(Slot candidate);
  /// The element that was most similar to the last candidate, of those seen that are not chosen, or
  /// `no_slot`. It tends to lie nearer to the middle of a crowd, where good exemplars are.
  [[nodiscard]] Slot closest_seen() const;

  /// How many there have been since the last call.
  [[nodiscard]] std::size_t take_readings() { return std::exchange(readings_, 0); }

 private:
  void count_readings(std::size_t count);
  void find_neighbours(Slot candidate);
  /// Sets `gain_` and `nearby_` from up to `most` members of each cluster, and returns whether
  /// those were all.
  bool weigh(Slot candidate, std::size_t clusters, std::size_t most, bool is_exact);

  Context& context_;
  Clusters& clusters_;
  std::vector<Slot> neighbours_;  // Exemplars, the nearest first.
  bool is_coarse_ = false;        // The sketches cannot tell them apart.
  double gain_ = 0;
  double variance_ = 0;  // Of the best move's gain, from the sampling.
  std::vector<Departure> nearby_;
  std::vector<Slot> sample_;
  Aligned<float> values_;
  std::size_t readings_ = 0;
};

}  // namespace dynsub::engine
