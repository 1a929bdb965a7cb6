// The baselines that never ask the oracle.

#include <absl/container/btree_set.h>

#include <utility>

#include "engine/algorithms/greedy/ranking.h"
#include "engine/algorithms/parts/independent_set.h"
#include "engine/algorithms/parts/subset.h"
#include "tools/bench/baselines/baseline.h"

namespace dynsub::bench {
namespace {

// Each element draws a lot, and the best lots that the constraint allows are chosen.
class RandomSubset final : public Baseline {
 public:
  explicit RandomSubset(Context& context)
      : context_(context), allowed_(context), valued_(context) {}

  void insert(Slot slot) override {
    lots_.insert(lot(slot));
    is_stale_ =
        is_stale_ || !allowed_.is_at_size_limit() || lot(slot) < lot(allowed_.members().back());
  }
  [[nodiscard]] double value() const override { return valued_.value(); }

 private:
  [[nodiscard]] engine::Ranked lot(Slot slot) const {
    const Sequence sequence = context_.ground.sequence(slot);
    return {static_cast<double>(engine::hash_words(sequence, 0, context_.problem.seed)), sequence,
            slot};
  }

  void remove(Slot slot) override {
    lots_.erase(lot(slot));
    if (!valued_.contains(slot)) return;
    valued_.remove(slot);
    allowed_.truncate(0);
    is_stale_ = true;
  }

  std::span<const Slot> chosen() override {
    if (!std::exchange(is_stale_, false)) return allowed_.members();
    allowed_.truncate(0);
    for (auto next = lots_.begin(); next != lots_.end() && !allowed_.is_at_size_limit(); ++next) {
      if (allowed_.allows(next->slot)) allowed_.push(next->slot);
    }
    valued_.assign(allowed_.members());
    return allowed_.members();
  }

  Context& context_;
  absl::btree_set<engine::Ranked> lots_;
  engine::IndependentSet allowed_;
  engine::Subset valued_;
  bool is_stale_ = false;
};

class RandomHalf final : public engine::Algorithm {
 public:
  explicit RandomHalf(Context& context) : half_(context), random_(context.open_stream()) {}

  void insert(Slot slot) override {
    if (!random_.chance(0.5)) return;
    half_.add(slot);
    ++changes_;
  }
  void erase(Slot slot) override {
    changes_ += half_.contains(slot) ? 1U : 0U;
    half_.remove(slot);
  }
  engine::Moved publish() override {
    return {std::exchange(changes_, 0), {}, engine::Moved::Others::unknown};
  }

  [[nodiscard]] std::vector<Slot> selection() const override { return half_.members(); }
  [[nodiscard]] double value() const override { return half_.value(); }
  [[nodiscard]] std::optional<double> guarantee() const override { return std::nullopt; }
  void transfer(const engine::Archive& /*archive*/) override {}
  void describe(Structure& /*structure*/) const override {}
  void check_invariants() const override {}

 private:
  engine::Subset half_;
  engine::Random random_;
  std::size_t changes_ = 0;
};

}  // namespace

std::unique_ptr<engine::Algorithm> make_random(Context& context) {
  return std::make_unique<RandomSubset>(context);
}
std::unique_ptr<engine::Algorithm> make_random_half(Context& context) {
  return std::make_unique<RandomHalf>(context);
}

}  // namespace dynsub::bench
