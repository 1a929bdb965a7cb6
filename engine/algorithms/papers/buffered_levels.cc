// Buffered levels: the variant of Lattanzi et al., "Fully Dynamic Algorithm for Constrained
// Submodular Optimization" (NeurIPS 2020), that its experiments ran.
//
// Ratio (1−ε)/2 after every update; Õ(k) expected amortized queries an update for each guess.
//
// One threshold τ = γ/2k for the guess γ. `chosen_` is S; `levels_` holds the candidates A_ℓ and
// the buffers B_ℓ. Level ℓ adds uniformly random candidates, filtering as it goes, while 2^(T−ℓ)
// are left. Deleting a chosen element only marks its level damaged. With `eager` it rebuilds from
// there at once, which is the ALG₀.₀ of the experiments.
//
// Invariants: with no damage, |S| = k or no element gains τ; with damage, f(S) ≥ (1−ε)γ/2.
//
// Departures: all levels are built in one pass over a shuffled pool, and their borders are read
// off afterwards, which gives the same distribution. Levels after the one that fills S keep no
// candidates, as in the paper's Algorithm 5.

#include <algorithm>
#include <limits>
#include <vector>

#include "engine/algorithms/parts/ladder.h"
#include "engine/algorithms/parts/levels.h"
#include "engine/algorithms/parts/threshold_chain.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {
namespace {

NamedSetting<Tuning, bool> eager_setting() {
  return {{.name = "eager", .help = "rebuild whenever a chosen element is deleted"}, false};
}

class BufferedLevels final : public Instance {
 public:
  BufferedLevels(Context& context, Guess guess)
      : least_value_(eager_setting().of(context.problem.tuning)
                         ? std::numeric_limits<double>::infinity()
                         : (1 - context.problem.epsilon) * guess.optimum / 2),
        chosen_(context, guess.threshold),
        levels_(context.ground),
        random_(context.open_stream()) {}

  void insert(Slot slot) override {
    if (levels_.insert(slot)) {
      rebuild_from(0);
    } else if (!chosen_.is_full()) {
      rebuild_from(levels_.first_full_buffer());
    }
    repair_if_poor();
  }

  void erase(Slot slot) override {
    if (const auto position = chosen_.position(slot)) {
      first_damaged_ = std::min(first_damaged_, levels_.level_of(*position));
      chosen_.remove(*position);
      levels_.close_gap(*position);
    }
    if (levels_.erase(slot)) rebuild_from(0);
    repair_if_poor();
  }

  [[nodiscard]] std::span<const Slot> chosen() const override { return chosen_.members(); }
  [[nodiscard]] double value() const override { return chosen_.value(); }
  [[nodiscard]] std::size_t size() const override { return levels_.size(); }

  void transfer(const Archive& archive) override {
    archive.section(Family::levels, "chosen", chosen_, first_damaged_, random_);
    levels_.transfer(archive);
  }

  void describe(Structure& structure) const override {
    structure.chosen += chosen_.size();
    levels_.describe(structure);
  }

  void check_invariants() const override {
    chosen_.check_invariants();
    levels_.check_invariants(chosen());
    if (first_damaged_ != undamaged) {
      invariant(value() >= least_value_, "a damaged solution keeps (1 - epsilon) guess / 2");
    } else if (!chosen_.is_full()) {
      invariant(levels_.unseen() == 0, "while there is room, every insertion is looked at");
      if (!chosen_.gains_never_rise()) return;
      levels_.candidates().for_each([&](Slot slot, std::size_t /*level*/) {
        invariant(chosen_.position(slot) || !chosen_.admits(slot), "no candidate is left out");
      });
    }
  }

 private:
  static constexpr std::size_t undamaged = std::numeric_limits<std::size_t>::max();

  void repair_if_poor() {
    if (first_damaged_ != undamaged && value() < least_value_) rebuild_from(first_damaged_);
  }

  void rebuild_from(std::size_t first) {
    if (first_damaged_ >= first) first_damaged_ = undamaged;
    std::vector<Slot> pool = levels_.reopen(first);
    const std::size_t start = levels_.start(first);
    chosen_.truncate(start);
    const std::vector<std::size_t> reaches = chosen_.sieve(pool, random_);

    // Each level would have stopped where too few of the pool were still admitted.
    std::vector<std::size_t> filtered_at(chosen_.size() - start + 1);
    for (const std::size_t reach : reaches) ++filtered_at[reach - start];
    std::size_t length = start;
    std::size_t admitted = pool.size() - filtered_at[0];
    for (std::size_t level = first; level < levels_.last(); ++level) {
      while (admitted >= levels_.quorum(level)) admitted -= filtered_at[++length - start];
      levels_.begin(level + 1, length);
    }
    for (std::size_t i = 0; i < pool.size(); ++i) {
      const std::size_t refused_by = std::max<std::size_t>(first, 1) - 1;
      levels_.settle(pool[i], reaches[i] > start ? levels_.level_of(reaches[i] - 1) : refused_by);
    }
  }

  double least_value_;  // With damage.
  ThresholdChain chosen_;
  Levels levels_;
  std::size_t first_damaged_ = undamaged;
  Random random_;
};

}  // namespace

AlgorithmEntry buffered_levels_entry() {
  const auto make = [](Context& context) {
    return make_halving_ladder<BufferedLevels>(context, LowGuesses::sleep);
  };
  return {.name = "buffered-levels",
          .summary = "Lattanzi et al. (2020), as run in their experiments.",
          .revision = 1,
          .scope = Scope::monotone_size_limit,
          .settings = {stored_only_if_changed(eager_setting().entry())},
          .make = make};
}

}  // namespace dynsub::engine
