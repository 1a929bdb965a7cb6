#pragma once

#include <cstddef>
#include <vector>

#include "engine/algorithms/parts/ladder.h"
#include "engine/algorithms/parts/nested_sets.h"
#include "engine/algorithms/parts/threshold_chain.h"

namespace dynsub::engine {

/// Recursive sampling: Monemizadeh, "Dynamic Submodular Maximization" (NeurIPS 2020), as given in
/// Appendix D of "Dynamic Non-monotone Submodular Maximization" (NeurIPS 2023).
///
/// Ratio (1−ε)/2 after every update; Õ(k²) expected amortized queries an update for each guess.
///
/// Level i draws a sample from R_i, extends G_{i−1} greedily by it to G_i, and filters R_i against
/// G_i to get R_{i+1}. `chosen_` is G, `ends_[i]` is |G_i|, and `candidates_` is R₀ ⊇ R₁ ⊇ ….
/// Invariant: the set after the last level is empty. So it is a τ-thresholding algorithm.
///
/// Departures: the source leaves the sample size s open, and it affects only the cost; it is 4
/// here. An insertion restarts level i with probability min(1, s/|R_i|).
class RecursiveSampling final : public Instance {
 public:
  RecursiveSampling(Context& context, Guess guess);

  void insert(Slot slot) override;
  void erase(Slot slot) override;

  [[nodiscard]] std::span<const Slot> chosen() const override { return chosen_.members(); }
  [[nodiscard]] double value() const override { return chosen_.value(); }
  [[nodiscard]] std::size_t size() const override { return candidates_.size(); }

  void transfer(const Archive& archive) override;
  void describe(Structure& structure) const override;
  void check_invariants() const override;

 private:
  void restart(std::size_t level);

  ThresholdChain chosen_;
  std::vector<std::size_t> ends_{0};
  NestedSets candidates_;
  Random random_;
};

}  // namespace dynsub::engine
