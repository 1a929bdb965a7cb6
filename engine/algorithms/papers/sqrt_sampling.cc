// Square-root sampling: Monemizadeh, "Dynamic Submodular Maximization" (NeurIPS 2020), Section 1
// of the supplement.
//
// Ratio (1−ε)/2 after every update; O(√(kn)) expected queries an update for each guess.
//
// Greedy on a sample, taken at the rate p = 4√(k/n), gives G_S: the first `sampled_` elements of
// `chosen_`. The elements that G_S admits are the survivors R, and greedy on those completes G.
// Invariant: |G| = k, or G admits no element.
//
// Departures: p is capped at 1, and n is the capacity. Step 4 filters V \ S. Deleting a survivor
// runs greedy on R again only if it was chosen, since G would otherwise come out the same.

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "engine/algorithms/parts/capacity.h"
#include "engine/algorithms/parts/ladder.h"
#include "engine/algorithms/parts/nested_sets.h"
#include "engine/algorithms/parts/threshold_chain.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {
namespace {

class SqrtSampling final : public Instance {
 public:
  SqrtSampling(Context& context, Guess guess)
      : k_(context.k()), chosen_(context, guess.threshold), random_(context.open_stream()) {}

  /// Starts from the elements that `other` holds, with random choices of its own.
  void start_from(const SqrtSampling& other) {
    other.elements_.for_each([&](Slot slot, std::size_t) { elements_.put(slot, filtered); });
    capacity_ = other.capacity_;
    resample();
  }

  void insert(Slot slot) override {
    const bool resized = capacity_.fit(size() + 1);
    if (resized || random_.chance(rate())) {
      elements_.put(slot, filtered);
      resample();
    } else if (chosen_.admits(slot, sampled_)) {
      elements_.put(slot, survivor);
      chosen_.offer(slot);
    } else {
      elements_.put(slot, filtered);
    }
  }

  void erase(Slot slot) override {
    elements_.erase(slot);
    const auto position = chosen_.position(slot);
    if (capacity_.fit(size()) || (position && *position < sampled_)) {
      resample();
    } else if (position) {
      complete();
    }
  }

  [[nodiscard]] std::span<const Slot> chosen() const override { return chosen_.members(); }
  [[nodiscard]] double value() const override { return chosen_.value(); }
  [[nodiscard]] std::size_t size() const override { return elements_.size(); }
  [[nodiscard]] const Capacity& capacity() const { return capacity_; }

  void transfer(const Archive& archive) override {
    archive.section(Family::levels, "chosen", chosen_, sampled_, capacity_, random_);
    elements_.transfer(archive);
  }

  void describe(Structure& structure) const override {
    structure.levels += 2;
    structure.chosen += chosen_.size();
    elements_.describe(structure);
  }

  void check_invariants() const override {
    chosen_.check_invariants();
    elements_.check_invariants();
    elements_.for_each([&](Slot slot, std::size_t set) {
      if (const auto position = chosen_.position(slot)) {
        invariant((set == survivor) == (*position >= sampled_), "G is G_S and then survivors");
        return;
      }
      if (!chosen_.gains_never_rise()) return;
      invariant((set == survivor) == chosen_.admits(slot, sampled_), "R is what G_S admits");
      invariant(!chosen_.admits(slot), "no candidate is left out");
    });
  }

 private:
  static constexpr std::size_t filtered = 0;
  static constexpr std::size_t survivor = 1;

  // IEEE 754 rounds a square root correctly, so it is the same on every machine.
  [[nodiscard]] double rate() const {
    return 4 * std::sqrt(static_cast<double>(k_) / static_cast<double>(capacity_.value()));
  }

  // The paper's Sampling.
  void resample() {
    std::vector<Slot> sample;
    std::vector<Slot> rest;
    const double p = rate();
    for (const Slot slot : elements_.take_from(0)) {
      (p >= 1 || random_.chance(p) ? sample : rest).push_back(slot);
    }
    random_.shuffle(sample);
    chosen_.truncate(0);
    for (const Slot slot : sample) {
      chosen_.offer(slot);
      elements_.put(slot, filtered);
    }
    sampled_ = chosen_.size();
    for (const Slot slot : rest) elements_.put(slot, chosen_.admits(slot) ? survivor : filtered);
    complete();
  }

  void complete() {
    chosen_.truncate(sampled_);
    for (const Slot slot : elements_.bucket(survivor)) chosen_.offer(slot);
  }

  std::size_t k_;
  ThresholdChain chosen_;
  std::size_t sampled_ = 0;
  NestedSets elements_;
  Capacity capacity_;
  Random random_;
};

// The paper's bound with high probability: about log n copies, of which one that has spent more
// than c·z·√(kn) on its z updates is dropped. The last copy always stays, and a change of capacity
// fills up the rest.
class IndependentCopies final : public Instance {
 public:
  IndependentCopies(Context& context, Guess guess) : context_(context), guess_(guess) {
    copies_.push_back(fresh_copy());
  }

  void insert(Slot slot) override { update(&SqrtSampling::insert, slot); }
  void erase(Slot slot) override { update(&SqrtSampling::erase, slot); }

  [[nodiscard]] std::span<const Slot> chosen() const override { return best().chosen(); }
  [[nodiscard]] double value() const override { return best().value(); }
  [[nodiscard]] std::size_t size() const override { return copies_.front().run->size(); }

  void transfer(const Archive& archive) override {
    std::size_t count = copies_.size();
    archive.section(Family::levels, "copies", count);
    for (std::size_t i = 0; i < count; ++i) {
      if (i == copies_.size()) copies_.push_back(fresh_copy());
      const Archive scope = archive.scope("copy " + std::to_string(i));
      scope.section(Family::levels, "credit", copies_[i].credit);
      copies_[i].run->transfer(scope);
    }
  }

  void describe(Structure& structure) const override {
    structure.instances += copies_.size() - 1;
    for (const Copy& copy : copies_) copy.run->describe(structure);
  }

  void check_invariants() const override {
    for (const Copy& copy : copies_) {
      invariant(copy.run->size() == size(), "the copies hold the same elements");
      copy.run->check_invariants();
    }
  }

 private:
  // A restart is expected to cost an insertion 4√(kn) queries, so by Markov's inequality a copy
  // keeps within twice that at least half of the time.
  static constexpr double budget_factor = 8;

  struct Copy {
    std::unique_ptr<SqrtSampling> run;
    double credit;
  };

  // Its first credit covers one restart.
  [[nodiscard]] Copy fresh_copy() const {
    const std::size_t elements = copies_.empty() ? 0 : size();
    return {std::make_unique<SqrtSampling>(context_, guess_), 3 * static_cast<double>(elements)};
  }

  [[nodiscard]] const SqrtSampling& best() const {
    return *std::ranges::max_element(copies_, {}, [](const Copy& copy) {
              return copy.run->value();
            })->run;
  }

  void update(void (SqrtSampling::*change)(Slot), Slot slot) {
    const std::size_t capacity = copies_.front().run->capacity().value();
    const double allowance = budget_factor * std::sqrt(static_cast<double>(context_.k()) *
                                                       static_cast<double>(capacity));
    for (Copy& copy : copies_) {
      const std::uint64_t before = context_.counters.queries;
      (*copy.run.*change)(slot);
      copy.credit += allowance - static_cast<double>(context_.counters.queries - before);
    }
    for (std::size_t i = copies_.size(); i-- > 0 && copies_.size() > 1;) {
      if (copies_[i].credit < 0) copies_.erase(copies_.begin() + static_cast<std::ptrdiff_t>(i));
    }
    const Capacity now = copies_.front().run->capacity();
    if (now.value() == capacity) return;
    while (copies_.size() > now.log() + 1) copies_.pop_back();
    while (copies_.size() < now.log() + 1) {
      copies_.push_back(fresh_copy());
      copies_.back().run->start_from(*copies_.front().run);
    }
  }

  Context& context_;
  Guess guess_;
  std::vector<Copy> copies_;
};

std::unique_ptr<Algorithm> make_sqrt_sampling(Context& context) {
  return context.problem.tuning.independent_copies
             ? make_halving_ladder<IndependentCopies>(context, LowGuesses::run)
             : make_halving_ladder<SqrtSampling>(context, LowGuesses::run);
}

}  // namespace

AlgorithmEntry sqrt_sampling_entry() {
  const auto copies =
      field_setting({.name = "independent-copies", .help = "run about log n copies"},
                    &Tuning::independent_copies);
  return {.name = "sqrt-sampling",
          .summary = "Monemizadeh (2020), with one sample.",
          .revision = 1,
          .scope = Scope::monotone_size_limit,
          .settings = {copies},
          .make = make_sqrt_sampling};
}

}  // namespace dynsub::engine
