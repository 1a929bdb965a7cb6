// Sieve-Streaming (Badanidiyuru et al. 2014), restarted as in Lattanzi et al. (2020), and the
// sliding-window algorithm that they call CNZ: a smooth histogram of its runs.

#include <absl/container/btree_map.h>

#include <list>

#include "dynsub/error.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/ladder.h"
#include "tools/bench/baselines/baseline.h"

namespace dynsub::bench {
namespace {

// One guess. Elements before a deleted member would fare as they did, so the restart begins there.
class Sieve final : public engine::Instance {
 public:
  Sieve(Context& context, engine::Guess guess, bool takes_deletions = true)
      : context_(context),
        threshold_(guess.threshold),
        takes_deletions_(takes_deletions),
        chain_(context) {}

  void insert(Slot slot) override {
    if (takes_deletions_) stream_.emplace_hint(stream_.end(), context_.ground.sequence(slot), slot);
    offer(slot);
  }

  void erase(Slot slot) override {
    auto next = stream_.erase(stream_.find(context_.ground.sequence(slot)));
    const auto position = chain_.position(slot);
    if (!position) return;
    chain_.truncate(*position);
    for (; next != stream_.end() && chain_.size() < context_.k(); ++next) offer(next->second);
  }

  [[nodiscard]] std::span<const Slot> chosen() const override { return chain_.members(); }
  [[nodiscard]] double value() const override { return chain_.value(); }
  [[nodiscard]] std::size_t size() const override { return stream_.size(); }
  void transfer(const engine::Archive& /*archive*/) override {}
  void describe(Structure& /*structure*/) const override {}
  void check_invariants() const override {}

 private:
  void offer(Slot slot) {
    if (chain_.size() == context_.k()) return;
    const double gain = chain_.size() == 0 ? context_.singleton(slot) : chain_.gain(slot);
    if (gain >= threshold_) chain_.push(slot, gain);
  }

  Context& context_;
  double threshold_;  // γ/2k throughout, which proves the same ratio as the paper's sinking one.
  bool takes_deletions_;
  engine::Chain chain_;
  absl::btree_map<Sequence, Slot> stream_;
};

class SmoothHistogram final : public Baseline {
 public:
  explicit SmoothHistogram(Context& context) : context_(context) {}

  void insert(Slot slot) override {
    const auto make = [this](engine::Guess guess) {
      return std::make_unique<Sieve>(context_, guess, false);
    };
    const double divisor = 2 * static_cast<double>(context_.k());
    runs_.push_back({slot, std::make_unique<engine::Ladder>(
                               context_, engine::Ladder::Rules{divisor, 1, 0, make})});
    for (const Run& run : runs_) {
      run.sieves->insert(slot);
      run.sieves->publish();
    }
    // A run goes if those on either side of it are within 1 − ε of each other.
    for (auto older = runs_.begin(); older != runs_.end(); ++older) {
      const double enough = (1 - context_.problem.epsilon) * older->sieves->value();
      for (auto middle = std::next(older); middle != runs_.end() &&
                                           std::next(middle) != runs_.end() &&
                                           std::next(middle)->sieves->value() >= enough;) {
        middle = runs_.erase(middle);
      }
    }
  }

  [[nodiscard]] double value() const override { return value_; }

 private:
  struct Run {
    Slot first;
    std::unique_ptr<engine::Ladder> sieves;
  };

  void remove(Slot slot) override {
    if (slot != context_.ground.next(engine::no_slot)) {
      throw Error(ErrorCode::invalid_update, "cnz takes only deletions of the oldest element");
    }
    if (runs_.front().first == slot) runs_.pop_front();
  }

  std::span<const Slot> chosen() override {
    const Run* best = nullptr;
    value_ = 0;
    for (const Run& run : runs_) {
      if (run.sieves->value() > value_) value_ = (best = &run)->sieves->value();
    }
    chosen_ = best != nullptr ? best->sieves->selection() : std::vector<Slot>();
    return chosen_;
  }

  Context& context_;
  std::list<Run> runs_;  // Oldest first. Each has seen the insertions from its first on.
  std::vector<Slot> chosen_;
  double value_ = 0;
};

}  // namespace

std::unique_ptr<engine::Algorithm> make_sieve_streaming(Context& context) {
  return engine::make_halving_ladder<Sieve>(context, engine::LowGuesses::sleep);
}

std::unique_ptr<engine::Algorithm> make_cnz(Context& context) {
  return std::make_unique<SmoothHistogram>(context);
}

}  // namespace dynsub::bench
