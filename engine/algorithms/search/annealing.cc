#include "engine/algorithms/search/annealing.h"

#include <algorithm>

#include "engine/algorithms/parts/improvement.h"
#include "engine/algorithms/parts/subset.h"
#include "engine/numeric/elementary.h"

namespace dynsub::engine {
namespace {

class Annealing {
 public:
  Annealing(Context& context)
      : context_(context), set_(context), random_(context.problem.seed, unsaved_) {
    set_.add_all_given();
    // By submodularity, an element that is worthless alone is worthless in every set.
    std::size_t sweep_cost = 1;
    for (const Slot slot : context.ground.slots()) {
      if (context.singleton(slot) <= 0) continue;
      movable_.push_back(slot);
      sweep_cost += 1 + (context.oracles->is_sampled() ? context.oracles->items_read(slot)
                                                       : context.ground.items(slot).size());
    }
    constexpr std::size_t budget = 100'000'000;
    const Objective& objective = context.problem.objective;
    if (reads_only_items(payload_of(objective)) && !is_user_code(objective)) {
      sweeps_ = std::clamp<std::size_t>(budget / sweep_cost, 20,
                                        std::min<std::size_t>(1000, 20 + movable_.size()));
    }
  }

  std::vector<Slot> run(std::span<const Slot> start) {
    set_.assign(start);
    const double usual_loss = descend();
    std::vector<Slot> first_optimum = set_.members();
    if (sweeps_ == 0) return first_optimum;
    const double first_value = set_.value();
    constexpr double hottest = 0.4;
    for (; done_ < sweeps_; ++done_) {
      sweep(usual_loss * hottest * static_cast<double>(sweeps_ - done_) /
            static_cast<double>(sweeps_));
    }
    descend();
    return improves_on(set_.value(), first_value) ? set_.members() : first_optimum;
  }

 private:
  // Returns the mean loss of a move from the optimum that it reaches.
  double descend() {
    while (true) {
      const double before = set_.value();
      const double usual_loss = sweep(0);
      if (!improves_on(set_.value(), before)) return usual_loss;
    }
  }

  double sweep(double temperature) {
    double losses = 0;
    for (const Slot slot : movable_) {
      if (++looks_ % 256 == 0) context_.monitor.report("searching", done_, sweeps_);
      const bool is_member = set_.contains(slot);
      const double change = is_member ? -set_.loss(slot) : set_.gain(slot);
      losses += std::max(-change, 0.0);
      constexpr double hopeless = -12;
      if (change > rounding * context_.singleton(slot) ||
          (temperature > 0 && change > hopeless * temperature &&
           random_.chance(change >= 0 ? 0.5 : portable_exp(change / temperature)))) {
        set_.set(slot, !is_member);
      }
    }
    return losses / static_cast<double>(std::max<std::size_t>(movable_.size(), 1));
  }

  Context& context_;
  Subset set_;
  Counters unsaved_;
  Random random_;
  std::vector<Slot> movable_;
  std::size_t sweeps_ = 0;
  std::size_t done_ = 0;
  std::size_t looks_ = 0;
};

}  // namespace

std::vector<Slot> anneal(Context& context, std::span<const Slot> start) {
  return Annealing(context).run(start);
}

}  // namespace dynsub::engine
