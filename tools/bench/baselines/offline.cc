// The offline algorithms, run again whenever an update could change their answer.

#include <utility>

#include "engine/algorithms/greedy/lazy_greedy.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/double_greedy.h"
#include "engine/algorithms/parts/independent_set.h"
#include "tools/bench/baselines/baseline.h"

namespace dynsub::bench {
namespace {

class RestartedGreedy final : public Baseline {
 public:
  explicit RestartedGreedy(Context& context)
      : context_(context), ranking_(context), chain_(context), allowed_(context) {}

  void insert(Slot slot) override {
    ranking_.insert(slot);
    // Greedy would run as before up to the first step at which the newcomer is the best.
    double bound = context_.singleton(slot);
    const std::size_t steps = chain_.size() + (allowed_.is_at_size_limit() ? 0 : 1);
    for (std::size_t step = 0; step < steps; ++step) {
      const double to_beat = step < gains_.size() ? gains_[step] : 0;
      if (bound <= to_beat) continue;
      if (!allowed_.allows(slot, step)) return;
      if (step > 0) bound = chain_.gain(slot, step);
      if (bound > to_beat) return restart_at(step);
    }
  }

  [[nodiscard]] double value() const override { return chain_.value(); }

 private:
  void remove(Slot slot) override {
    ranking_.erase(slot);
    if (const auto position = chain_.position(slot)) restart_at(*position);
  }

  void restart_at(std::size_t step) {
    chain_.truncate(step);
    allowed_.truncate(step);
    gains_.resize(step);
    must_restart_ = true;
  }

  std::span<const Slot> chosen() override {
    if (std::exchange(must_restart_, false)) {
      for (const double gain : extend_greedily(ranking_, chain_, allowed_)) gains_.push_back(gain);
    }
    return chain_.members();
  }

  Context& context_;
  engine::Ranking ranking_;
  engine::Chain chain_;
  engine::IndependentSet allowed_;
  std::vector<double> gains_;
  bool must_restart_ = false;
};

class RestartedDoubleGreedy final : public Baseline {
 public:
  explicit RestartedDoubleGreedy(Context& context)
      : context_(context), greedy_(context), random_(context.open_stream()) {}

  void insert(Slot /*slot*/) override {}
  [[nodiscard]] double value() const override { return found_.value; }

 private:
  void remove(Slot /*slot*/) override {}

  std::span<const Slot> chosen() override {
    found_ = greedy_.extend(context_.ground.slots(), random_, /*take_ties=*/true);
    return found_.added;
  }

  Context& context_;
  engine::DoubleGreedy greedy_;
  engine::Random random_;
  engine::DoubleGreedy::Extension found_;
};

}  // namespace

std::unique_ptr<engine::Algorithm> make_restarted_greedy(Context& context) {
  return std::make_unique<RestartedGreedy>(context);
}

std::unique_ptr<engine::Algorithm> make_restarted_double_greedy(Context& context) {
  return std::make_unique<RestartedDoubleGreedy>(context);
}

}  // namespace dynsub::bench
