// Threshold swapping: Dütting et al., "Fully Dynamic Submodular Maximization over Matroids"
// (ICML 2023), Appendix B.
//
// Ratio (1−ε)/4 after every update. The cost is that of `swapping` for each guess, but no longer
// depends on how widely the gains are spread.
//
// For each guess τ, `Swapping` runs on the elements with ετ/k ≤ f(e) ≤ (1+ε)τ, and ignores weights
// below ετ/k. A swap doubles a weight, so a chain of swaps has O(log(k/ε)) links.
//
// Departures: line 9 of Algorithm 8 is read as a test of the weight f(e | S′). The rank k is
// bounded by the size limit or, where there is none, by the capacity; when that changes, every
// guess starts again.

#include "engine/algorithms/papers/swapping.h"
#include "engine/algorithms/parts/capacity.h"
#include "engine/algorithms/parts/ladder.h"
#include "engine/algorithms/table.h"

namespace dynsub::engine {
namespace {

double divisor_for(const Problem& problem, const Capacity& capacity) {
  return static_cast<double>(problem.constraint.k.value_or(capacity.value())) / problem.epsilon;
}

Ladder::Rules rules_for(Context& context) {
  const auto make = [&context](Guess guess) {
    return std::make_unique<Swapping>(context, guess.threshold);
  };
  return {.divisor = divisor_for(context.problem, Capacity()),
          .headroom = 1 + context.problem.epsilon,
          .ratio = (1 - context.problem.epsilon) / 4,
          .make = make};
}

class ThresholdSwapping final : public Ladder {
 public:
  explicit ThresholdSwapping(Context& context)
      : Ladder(context, rules_for(context)), context_(context) {}

  Moved publish() override {
    if (!context_.problem.constraint.k && capacity_.fit(context_.ground.size())) {
      restart(divisor_for(context_.problem, capacity_));
      adopt(context_.ground.slots());
    }
    return Ladder::publish();
  }

  void transfer(const Archive& archive) override {
    archive.section(Family::levels, "capacity", capacity_);
    if (archive.loading()) restart(divisor_for(context_.problem, capacity_));
    Ladder::transfer(archive);
  }

 private:
  Context& context_;
  Capacity capacity_;
};

}  // namespace

AlgorithmEntry threshold_swapping_entry() {
  return {.name = "threshold-swapping",
          .summary = "Dütting et al. (2023), with guesses of the optimum.",
          .revision = 1,
          .scope = Scope::monotone_matroid,
          .make = make_algorithm<ThresholdSwapping>};
}

}  // namespace dynsub::engine
