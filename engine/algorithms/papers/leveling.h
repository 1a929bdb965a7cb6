#pragma once

#include <cstddef>
#include <vector>

#include "engine/algorithms/parts/ladder.h"
#include "engine/algorithms/parts/nested_sets.h"
#include "engine/algorithms/parts/threshold_chain.h"

namespace dynsub::engine {

/// Leveling: Banihashem et al. (SODA 2024), as given in Algorithms 4 and 5 of "Dynamic
/// Non-monotone Submodular Maximization" (NeurIPS 2023).
///
/// Ratio (1−ε)/2 after every update; O(k log k) expected queries an update for each guess.
///
/// `chosen_` is e₁..e_T and `candidates_` is R₀ ⊇ R₁ ⊇ …, where R_i holds the elements that
/// e₁..e_{i−1} admit. Invariants: e_i is uniformly random in R_i, and R_{T+1} is empty. So it is a
/// τ-thresholding algorithm.
///
/// Departures: an insertion finds its levels by binary search, and tosses all their coins with
/// one random number. ConstructLevel(i) first clears what lies beyond i.
class Leveling final : public Instance {
 public:
  Leveling(Context& context, Guess guess);

  void insert(Slot slot) override;
  void erase(Slot slot) override;

  [[nodiscard]] std::span<const Slot> chosen() const override { return chosen_.members(); }
  [[nodiscard]] double value() const override { return chosen_.value(); }
  [[nodiscard]] std::size_t size() const override { return candidates_.size(); }

  void transfer(const Archive& archive) override;
  void describe(Structure& structure) const override;
  void check_invariants() const override;

 private:
  [[nodiscard]] std::optional<std::size_t> level_won(std::size_t reach);
  void construct_from(std::vector<Slot> pool);

  ThresholdChain chosen_;
  NestedSets candidates_;
  Random random_;
};

}  // namespace dynsub::engine
