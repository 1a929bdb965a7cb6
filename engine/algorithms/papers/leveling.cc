// Leveling: Banihashem et al. (SODA 2024), as given in Algorithms 4 and 5 of "Dynamic
// Non-monotone Submodular Maximization" (NeurIPS 2023).
//
// Ratio (1−ε)/2 after every update; O(k log k) expected queries an update for each guess.
//
// `chosen_` is e₁..e_T and `candidates_` is R₀ ⊇ R₁ ⊇ …, where R_i holds the elements that
// e₁..e_{i−1} admit. Invariants: e_i is uniformly random in R_i, and R_{T+1} is empty. So it is a
// τ-thresholding algorithm.
//
// Departures: an insertion finds its levels by binary search, and tosses all their coins with
// one random number. ConstructLevel(i) first clears what lies beyond i.

#include <cstddef>
#include <vector>

#include "engine/algorithms/papers/thresholding.h"
#include "engine/algorithms/parts/ladder.h"
#include "engine/algorithms/parts/nested_sets.h"
#include "engine/algorithms/parts/threshold_chain.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {
namespace {

class Leveling final : public Instance {
 public:
  Leveling(Context& context, Guess guess)
      : chosen_(context, guess.threshold), random_(context.open_stream()) {}

  void insert(Slot slot) override {
    const std::size_t reach = chosen_.reach(slot, 0, chosen_.size() + 1);
    const auto level = level_won(reach);
    if (!level) {
      candidates_.put(slot, reach);
      return;
    }
    std::vector<Slot> pool = candidates_.take_from(*level);
    chosen_.truncate(*level - 1);
    chosen_.push(slot);
    candidates_.put(slot, *level);
    construct_from(std::move(pool));
  }

  void erase(Slot slot) override {
    const std::size_t level = candidates_.erase(slot).value();
    if (level == 0 || chosen()[level - 1] != slot) return;
    chosen_.truncate(level - 1);
    construct_from(candidates_.take_from(level));
  }

  [[nodiscard]] std::span<const Slot> chosen() const override { return chosen_.members(); }
  [[nodiscard]] double value() const override { return chosen_.value(); }
  [[nodiscard]] std::size_t size() const override { return candidates_.size(); }

  void transfer(const Archive& archive) override {
    archive.section(Family::levels, "chosen", chosen_);
    archive.section(Family::levels, "random", random_);
    candidates_.transfer(archive);
  }

  void describe(Structure& structure) const override {
    structure.levels += chosen_.size();
    structure.chosen += chosen_.size();
    candidates_.describe(structure);
  }

  void check_invariants() const override {
    chosen_.check_invariants();
    candidates_.check_invariants();
    for (std::size_t position = 0; position < chosen_.size(); ++position) {
      invariant(candidates_.depth(chosen()[position]) == position + 1, "e_i is in R_i, no deeper");
    }
    candidates_.for_each([&](Slot slot, std::size_t level) {
      invariant(level <= chosen_.size(), "the set after the last level is empty");
      if ((level > 0 && chosen()[level - 1] == slot) || !chosen_.gains_never_rise()) return;
      invariant(!chosen_.admits(slot, level), "R_i holds all that the levels before it admit");
      invariant(level == 0 || chosen_.admits(slot, level - 1), "R_i holds nothing else");
    });
  }

 private:
  // The first of the levels 1..reach that a newcomer wins, each with probability 1/|R_i|.
  std::optional<std::size_t> level_won(std::size_t reach) {
    const double draw = random_.unit();
    double lost_so_far = 1;
    std::size_t rivals = candidates_.size();
    for (std::size_t level = 1; level <= reach; ++level) {
      rivals -= candidates_.bucket(level - 1).size();
      lost_so_far *= static_cast<double>(rivals) / static_cast<double>(rivals + 1);
      if (draw >= lost_so_far) return level;
    }
    return std::nullopt;
  }

  void construct_from(std::vector<Slot> pool) {
    const std::vector<std::size_t> reaches = chosen_.sieve(pool, random_);
    for (std::size_t i = 0; i < pool.size(); ++i) candidates_.put(pool[i], reaches[i]);
  }

  ThresholdChain chosen_;
  NestedSets candidates_;
  Random random_;
};

}  // namespace

std::unique_ptr<Instance> make_leveling(Context& context, Guess guess) {
  return std::make_unique<Leveling>(context, guess);
}

AlgorithmEntry leveling_entry() {
  const auto make = [](Context& context) {
    return make_halving_ladder<Leveling>(context, LowGuesses::sleep);
  };
  return {.name = "leveling",
          .summary = "Banihashem et al. (2024).",
          .revision = 1,
          .scope = Scope::monotone_size_limit,
          .make = make};
}

}  // namespace dynsub::engine
