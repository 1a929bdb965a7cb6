// Recursive sampling: Monemizadeh, "Dynamic Submodular Maximization" (NeurIPS 2020), as given in
// Appendix D of "Dynamic Non-monotone Submodular Maximization" (NeurIPS 2023).
//
// Ratio (1−ε)/2 after every update; Õ(k²) expected amortized queries an update for each guess.
//
// Level i draws a sample from R_i, extends G_{i−1} greedily by it to G_i, and filters R_i against
// G_i to get R_{i+1}. `chosen_` is G, `ends_[i]` is |G_i|, and `candidates_` is R₀ ⊇ R₁ ⊇ ….
// Invariant: the set after the last level is empty. So it is a τ-thresholding algorithm.
//
// Departures: the source leaves the sample size s open, and it affects only the cost; it is 4
// here. An insertion restarts level i with probability min(1, s/|R_i|).

#include <algorithm>
#include <cstddef>
#include <vector>

#include "engine/algorithms/papers/thresholding.h"
#include "engine/algorithms/parts/ladder.h"
#include "engine/algorithms/parts/nested_sets.h"
#include "engine/algorithms/parts/threshold_chain.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"
#include "engine/base/search.h"

namespace dynsub::engine {
namespace {

constexpr std::size_t sample_size = 4;

class RecursiveSampling final : public Instance {
 public:
  RecursiveSampling(Context& context, Guess guess)
      : chosen_(context, guess.threshold), random_(context.open_stream()) {}

  void insert(Slot slot) override {
    const std::size_t deepest = first_failing(
        0, ends_.size(), [&](std::size_t level) { return chosen_.admits(slot, ends_[level]); });
    candidates_.put(slot, deepest);
    std::size_t rivals = candidates_.size();
    for (std::size_t level = 1; level <= deepest; ++level) {
      rivals -= candidates_.bucket(level - 1).size();
      if (random_.below(rivals) < sample_size) return restart(level);
    }
  }

  void erase(Slot slot) override {
    const std::size_t level = candidates_.erase(slot).value();
    if (chosen_.position(slot)) restart(level);
  }

  [[nodiscard]] std::span<const Slot> chosen() const override { return chosen_.members(); }
  [[nodiscard]] double value() const override { return chosen_.value(); }
  [[nodiscard]] std::size_t size() const override { return candidates_.size(); }

  void transfer(const Archive& archive) override {
    archive.section(Family::levels, "chosen", chosen_, ends_);
    archive.section(Family::levels, "random", random_);
    candidates_.transfer(archive);
  }

  void describe(Structure& structure) const override {
    structure.levels += ends_.size() - 1;
    structure.chosen += chosen_.size();
    candidates_.describe(structure);
  }

  void check_invariants() const override {
    chosen_.check_invariants();
    candidates_.check_invariants();
    invariant(std::ranges::is_sorted(ends_) && ends_.back() == chosen_.size(),
              "the levels divide the chain");
    candidates_.for_each([&](Slot slot, std::size_t level) {
      invariant(level < ends_.size(), "the set after the last level is empty");
      invariant(level == 0 || !chosen_.gains_never_rise() || chosen_.admits(slot, ends_[level - 1]),
                "R_i passed the filter");
      if (const auto position = chosen_.position(slot)) {
        invariant(*position < ends_[level], "a chosen element goes no deeper than its level");
      } else if (chosen_.gains_never_rise()) {
        invariant(!chosen_.admits(slot, ends_[level]), "what passes a filter goes deeper");
      }
    });
  }

 private:
  void restart(std::size_t level) {
    std::vector<Slot> pool = candidates_.take_from(level);
    ends_.resize(level);
    chosen_.truncate(ends_.back());
    for (; !pool.empty(); ++level) {
      const std::size_t sampled = std::min(sample_size, pool.size());
      random_.sample(pool, sampled);
      // A sampled element is chosen or refused here. The others go on if they still gain enough.
      std::vector<Slot> survivors;
      for (std::size_t i = 0; i < pool.size(); ++i) {
        if (i < sampled) chosen_.offer(pool[i]);
        if (i >= sampled && chosen_.admits(pool[i])) {
          survivors.push_back(pool[i]);
        } else {
          candidates_.put(pool[i], level);
        }
      }
      ends_.push_back(chosen_.size());
      pool = std::move(survivors);
    }
  }

  ThresholdChain chosen_;
  std::vector<std::size_t> ends_{0};
  NestedSets candidates_;
  Random random_;
};

}  // namespace

std::unique_ptr<Instance> make_recursive_sampling(Context& context, Guess guess) {
  return std::make_unique<RecursiveSampling>(context, guess);
}

AlgorithmEntry recursive_sampling_entry() {
  const auto make = [](Context& context) {
    return make_halving_ladder<RecursiveSampling>(context, LowGuesses::sleep);
  };
  return {.name = "recursive-sampling",
          .summary = "Monemizadeh (2020), with a sample at each level.",
          .revision = 1,
          .scope = Scope::monotone_size_limit,
          .make = make};
}

}  // namespace dynsub::engine
