// The streaming algorithms that swap: Sample-Streaming (Feldman et al. 2018) and Swapping
// (Chakrabarti and Kale 2015). Each starts again on the live elements when a member is deleted.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "engine/algorithms/greedy/ranking.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/independent_set.h"
#include "engine/algorithms/parts/subset.h"
#include "tools/bench/baselines/baseline.h"

namespace dynsub::bench {
namespace {

class SampleStreaming final : public Baseline {
 public:
  explicit SampleStreaming(Context& context)
      : context_(context), ranking_(context), chain_(context), random_(context.open_stream()) {}

  void insert(Slot slot) override {
    ranking_.insert(slot);
    if (!must_restart_) offer(slot);
  }
  [[nodiscard]] double value() const override { return chain_.value(); }

 private:
  void offer(Slot slot) {
    if (context_.singleton(slot) < bar() || !random_.chance(1 / (2 + c))) return;
    if (const double gain = chain_.gain(slot); gain < bar() || gain <= 0) return;
    if (chain_.size() == context_.k()) chain_.remove(weakest_);
    chain_.push(slot);
    weakest_ = 0;
    for (std::size_t i = 1; i < chain_.size(); ++i)
      weakest_ = weight(i) < weight(weakest_) ? i : weakest_;
  }

  [[nodiscard]] double bar() const {
    return chain_.size() == context_.k() ? (1 + c) * weight(weakest_) : 0;
  }

  // Once the set is full, only the few elements above the bar need be looked at, in their order.
  void restart() {
    const engine::View& ground = context_.ground;
    Sequence reached = 0;
    for (Slot slot = ground.next(engine::no_slot); chain_.size() < context_.k();
         slot = ground.next(slot)) {
      if (slot == engine::no_slot) return;
      offer(slot);
      reached = ground.sequence(slot);
    }
    for (double gathered_at = HUGE_VAL; bar() < gathered_at;) {
      gathered_at = bar();
      std::vector<Slot> above;
      for (engine::Ranking::Reader reader(ranking_); !reader.has_ended();) {
        const engine::Ranked entry = reader.take();
        if (entry.gain < gathered_at) break;
        if (ground.sequence(entry.slot) > reached) above.push_back(entry.slot);
      }
      ground.sort_by_insertion(above);
      for (auto slot = above.begin(); slot != above.end() && bar() >= gathered_at; ++slot) {
        offer(*slot);
        reached = ground.sequence(*slot);
      }
    }
  }

  // A member's gain against those that came before it.
  [[nodiscard]] double weight(std::size_t i) const { return chain_.value(i + 1) - chain_.value(i); }

  void remove(Slot slot) override {
    ranking_.erase(slot);
    if (!chain_.position(slot)) return;
    chain_.truncate(0);
    must_restart_ = true;
  }

  std::span<const Slot> chosen() override {
    if (std::exchange(must_restart_, false)) restart();
    return chain_.members();
  }

  static constexpr double c = std::numbers::sqrt2;

  Context& context_;
  engine::Ranking ranking_;
  engine::Chain chain_;
  engine::Random random_;
  std::size_t weakest_ = 0;
  bool must_restart_ = false;
};

class StreamingSwapping final : public Baseline {
 public:
  explicit StreamingSwapping(Context& context)
      : context_(context), ever_chosen_(context), allowed_(context), valued_(context) {}

  void insert(Slot slot) override {
    if (!must_restart_) offer(slot);
  }
  [[nodiscard]] double value() const override { return valued_.value(); }

 private:
  void offer(Slot slot) {
    if (allowed_.is_at_size_limit() && context_.singleton(slot) <= 2 * weights_.back()) return;
    const double weight = ever_chosen_.gain(slot);
    if (weight <= 0) return;
    const auto room = allowed_.room_for(slot);
    if (!room || (*room < weights_.size() && weight <= 2 * weights_[*room])) return;
    std::vector<Slot> members(allowed_.members().begin(), allowed_.members().end());
    if (*room < members.size()) {
      members.erase(members.begin() + static_cast<std::ptrdiff_t>(*room));
      weights_.erase(weights_.begin() + static_cast<std::ptrdiff_t>(*room));
    }
    const auto place = std::ranges::upper_bound(weights_, weight, std::greater());
    members.insert(members.begin() + (place - weights_.begin()), slot);
    weights_.insert(place, weight);
    allowed_.assign(members);
    ever_chosen_.add(slot);
    has_changed_ = true;
  }

  void remove(Slot slot) override {
    ever_chosen_.remove(slot);
    if (!valued_.contains(slot)) return;
    valued_.remove(slot);
    ever_chosen_.assign({});
    allowed_.truncate(0);
    weights_.clear();
    must_restart_ = has_changed_ = true;
  }

  std::span<const Slot> chosen() override {
    if (std::exchange(must_restart_, false)) {
      for (const Slot slot : context_.ground.slots()) offer(slot);
    }
    if (std::exchange(has_changed_, false)) valued_.assign(allowed_.members());
    return allowed_.members();
  }

  Context& context_;
  engine::Subset ever_chosen_;
  engine::IndependentSet allowed_;  // Heaviest first.
  std::vector<double> weights_;
  engine::Subset valued_;
  bool must_restart_ = false;
  bool has_changed_ = false;
};

}  // namespace

std::unique_ptr<engine::Algorithm> make_sample_streaming(Context& context) {
  return std::make_unique<SampleStreaming>(context);
}

std::unique_ptr<engine::Algorithm> make_streaming_swapping(Context& context) {
  return std::make_unique<StreamingSwapping>(context);
}

}  // namespace dynsub::bench
