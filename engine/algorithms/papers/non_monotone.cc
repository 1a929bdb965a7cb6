// The reduction of Banihashem et al., "Dynamic Non-monotone Submodular Maximization" (NeurIPS
// 2023), Algorithms 1 to 3.
//
// Ratio 1/(8(1+ε)) in expectation with double greedy as the subset rule, and 1/(10(1+ε)) with a
// uniform subset. Õ(k²) expected queries an update over `leveling`.
//
// `first_` is I₁, a τ-thresholding algorithm on all elements, with solution S₁. `second_` is I₂,
// the same on the elements outside S₁. `subset_` is S₁′ ⊆ S₁. The best of the three is reported.
// Invariant: I₂ holds exactly the elements of I₁ that are not in S₁.
//
// Departures: the subset is drawn again only when S₁ changed. A guess γ takes singleton values
// from τ to (1+ε)γ, so that the range has no holes when ε is above 1, as in the experiments.

#include <algorithm>
#include <memory>
#include <vector>

#include "engine/algorithms/papers/thresholding.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/double_greedy.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {
namespace {

std::unique_ptr<Instance> make_thresholding(Context& context, Guess guess) {
  if (context.problem.tuning.base == "leveling") return make_leveling(context, guess);
  return make_recursive_sampling(context, guess);
}

// The members of `slots` that `others` lacks, in their order.
std::vector<Slot> without(std::span<const Slot> slots, std::span<const Slot> others) {
  std::vector<Slot> sorted(others.begin(), others.end());
  std::ranges::sort(sorted);
  std::vector<Slot> rest;
  for (const Slot slot : slots) {
    if (!std::ranges::binary_search(sorted, slot)) rest.push_back(slot);
  }
  return rest;
}

class NonMonotone final : public Instance {
 public:
  /// `double_greedy` is null for the uniform rule. All guesses share it, as it keeps nothing.
  NonMonotone(Context& context, Guess guess, std::shared_ptr<DoubleGreedy> double_greedy)
      : first_(make_thresholding(context, guess)),
        second_(make_thresholding(context, guess)),
        subset_(context),
        double_greedy_(std::move(double_greedy)),
        random_(context.open_stream()) {}

  void insert(Slot slot) override {
    first_->insert(slot);
    if (std::ranges::equal(first_->chosen(), withheld_)) return second_->insert(slot);
    withheld_.push_back(slot);
    follow_first();
  }

  void erase(Slot slot) override {
    first_->erase(slot);
    if (std::erase(withheld_, slot) == 0) return second_->erase(slot);
    follow_first();
  }

  [[nodiscard]] std::span<const Slot> chosen() const override {
    if (first_->value() == value()) return first_->chosen();
    return subset_.value() == value() ? subset_.members() : second_->chosen();
  }
  [[nodiscard]] double value() const override {
    return std::max({first_->value(), subset_.value(), second_->value()});
  }
  [[nodiscard]] std::size_t size() const override { return first_->size(); }

  void transfer(const Archive& archive) override {
    first_->transfer(archive.scope("first"));
    second_->transfer(archive.scope("second"));
    archive.section(Family::levels, "subset", subset_, random_);
    withheld_.assign(first_->chosen().begin(), first_->chosen().end());
  }

  void describe(Structure& structure) const override {
    ++structure.instances;
    first_->describe(structure);
    second_->describe(structure);
  }

  void check_invariants() const override {
    first_->check_invariants();
    second_->check_invariants();
    subset_.check_invariants();
    invariant(without(subset_.members(), first_->chosen()).empty(), "the subset is of S1");
    invariant(second_->size() + first_->chosen().size() == size() &&
                  without(second_->chosen(), first_->chosen()).size() == second_->chosen().size(),
              "the second instance holds what the first did not choose");
  }

 private:
  // Lines 7 to 11 of Algorithm 2, where `withheld_` is Z.
  void follow_first() {
    const std::span<const Slot> now = first_->chosen();
    for (const Slot slot : without(now, withheld_)) second_->erase(slot);
    for (const Slot slot : without(withheld_, now)) second_->insert(slot);
    withheld_.assign(now.begin(), now.end());

    std::vector<Slot> kept;
    if (double_greedy_) {
      kept = double_greedy_->extend(now, random_, /*take_ties=*/false).added;
    } else {
      for (const Slot slot : now) {
        if (random_.chance(0.5)) kept.push_back(slot);
      }
    }
    subset_.assign(kept);
  }

  std::unique_ptr<Instance> first_;
  std::unique_ptr<Instance> second_;
  std::vector<Slot> withheld_;  // From the second instance: S₁ as of the last update.
  Chain subset_;
  std::shared_ptr<DoubleGreedy> double_greedy_;
  Random random_;
};

std::unique_ptr<Algorithm> make_non_monotone(Context& context) {
  const bool uniform = context.problem.tuning.subset == "uniform";
  const auto double_greedy = uniform ? nullptr : std::make_shared<DoubleGreedy>(context);
  const auto make = [&context, double_greedy](Guess guess) {
    return std::make_unique<NonMonotone>(context, guess, double_greedy);
  };
  // τ = γ / (k (3 + 1/2α)), where α is the subset rule's ratio.
  return std::make_unique<Ladder>(
      context, Ladder::Rules{.divisor = static_cast<double>(context.k()) * (uniform ? 5 : 4),
                             .headroom = 1 + context.problem.epsilon,
                             .ratio = non_monotone_ratio(context.problem),
                             .make = make,
                             .is_ratio_expected = true});
}

}  // namespace

double non_monotone_ratio(const Problem& problem) {
  return 1 / ((problem.tuning.subset == "uniform" ? 10 : 8) * (1 + problem.epsilon));
}

AlgorithmEntry non_monotone_entry() {
  const auto base = field_setting({.name = "base",
                                   .placeholder = "NAME",
                                   .help = "the thresholding algorithm",
                                   .choices = {"leveling", "recursive-sampling"}},
                                  &Tuning::base);
  const auto subset = field_setting({.name = "subset",
                                     .placeholder = "NAME",
                                     .help = "how the first solution is thinned",
                                     .choices = {"double-greedy", "uniform"}},
                                    &Tuning::subset);
  return {.name = "non-monotone",
          .summary = "Banihashem et al. (2023), for any objective under a size limit.",
          .revision = 1,
          .scope = Scope::size_limit,
          .settings = {base, subset},
          .make = make_non_monotone,
          .epsilon_bound = 1e6};
}

}  // namespace dynsub::engine
