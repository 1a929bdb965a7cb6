// Greedy by gain per size, with the best single addition tried at each prefix: Greedy+Max
// (Yaroslavtsev, Zhou and Avdiukhin 2020). For a monotone objective and a budget alone, that has
// half of the optimum. Where a size limit stops it first, it runs again under other knapsacks.
//
// It departs from the paper in two ways. An element is tried only at the last prefix that it fits,
// since a monotone f is worth no more with an earlier one. And greedy goes on after that addition.
//
// Exemplars have a Greedy+Max of their own. This one finds the best addition afterwards, from gains
// against old prefixes. Those have no such gains, and must try each element while it still fits.

#include "engine/algorithms/greedy/budgeted_greedy.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <utility>

#include "engine/algorithms/parts/improvement.h"
#include "engine/algorithms/parts/work.h"
#include "engine/base/limits.h"

namespace dynsub::engine {
namespace {

class BudgetedGreedy {
 public:
  BudgetedGreedy(Context& context, Knapsack knapsack, Ties ties, const Monitor& monitor)
      : context_(context),
        ground_(context.ground),
        knapsack_(knapsack),
        monitor_(monitor),
        ranking_(Ranking::of_all(context, ties, knapsack)),
        chain_(context),
        allowed_(context) {
    chain_.take_given();
    for (Slot slot = ground_.next(no_slot); slot != no_slot; slot = ground_.next(slot)) {
      if (context_.singleton(slot) > 0) smallest_ = std::min(smallest_, ground_.size_of(slot));
    }
  }

  GreedySolve run() {
    constexpr std::size_t looks_per_operation = 4;  // In the passes over all elements.
    const std::uint64_t queries_before = context_.counters.queries;
    LazyQueue queue(ranking_, chain_, monitor_);
    const std::size_t unhindered = choose(queue);
    is_stopped_by_k_ = allowed_.is_at_size_limit();
    prove(queue, unhindered);
    std::uint64_t steps =
        queue.operations() + chain_.depth() + ground_.size() / looks_per_operation;
    std::uint64_t items = queue.items_read();
    if (take_best_addition()) {
      LazyQueue rest(ranking_, chain_, monitor_);
      choose(rest);
      steps += rest.operations();
      items += rest.items_read();
    }
    context_.steps += steps;
    solve_.work = static_cast<double>(steps + context_.counters.queries - queries_before) +
                  work_of_reading(items);
    solve_.chosen.assign(chain_.members().begin(), chain_.members().end());
    solve_.value = chain_.value();
    return std::move(solve_);
  }

  [[nodiscard]] bool is_stopped_by_k() const { return is_stopped_by_k_; }

 private:
  [[nodiscard]] double cost(Slot slot) const { return knapsack_.cost(ground_.size_of(slot)); }

  // Returns the number of picks before it first passed over an element that did not fit.
  std::size_t choose(LazyQueue& queue) {
    queue.admit_only([&](Slot slot) { return allowed_.allows(slot); });
    std::size_t unhindered = 0;
    BudgetTracker tracker(knapsack_.budget);
    for (const Slot slot : chain_.members()) tracker.add(ground_.size_of(slot));
    while (!allowed_.is_at_size_limit() && tracker.fits(smallest_)) {
      const auto best = queue.pop();
      if (!best) break;
      if (!queue.has_set_aside()) ++unhindered;
      rates_.push_back(best->gain);
      spent_.push_back(tracker.spent());
      tracker.add(ground_.size_of(best->slot));
      allowed_.push(best->slot);
      chain_.push(best->slot);
    }
    return unhindered;
  }

  void prove(LazyQueue& queue, std::size_t unhindered) {
    Ranking::Reader alone(ranking_);
    solve_.proof = fill_the_budget(
        [&] { return alone.has_ended() ? std::nullopt : std::optional(alone.take()); },
        [&](const Ranked& entry) { return context_.singleton(entry.slot); });
    queue.bring_back();
    Proof from_picks =
        fill_the_budget([&] { return queue.pop(); },
                        [&](const Ranked& entry) {
                          const double gain = chain_.gain(entry.slot);
                          solve_.runners_up.push_back({gain, entry.precedence, entry.slot});
                          return gain;
                        });
    if (!is_monotone(context_.problem)) return;
    if (chain_.value() + from_picks.bound() < solve_.proof.bound()) {
      solve_.proof = on_base(std::move(from_picks), chain_.size());
    }
    std::vector<double> rates = rates_;
    rates.resize(unhindered);
    for (std::size_t i = 0; i < unhindered; ++i) {
      // A rate says nothing of the gains of elements that cost nothing.
      if (cost(chain_.members()[i]) == 0) rates[i] = HUGE_VAL;
    }
    if (const auto best =
            tightest_prefix(chain_.values(), rates, knapsack_.total, solve_.proof.bound()))
      solve_.proof = on_base(Proof::from_rate(ground_, knapsack_, rates[best->first]), best->first);
  }

  // Takes elements in order of rate until they overflow. The last one's rate sets the prices.
  template <class Next, class GainOf>
  Proof fill_the_budget(Next next, GainOf gain_of) {
    std::vector<Ranked> taken;
    double rate = 0;
    for (double used = 0; const auto entry = next();) {
      taken.push_back({gain_of(*entry), entry->precedence, entry->slot});
      used += cost(entry->slot);
      if (used <= knapsack_.total) continue;
      rate = entry->gain;
      break;
    }
    return Proof::from_rate(ground_, knapsack_, rate, std::move(taken));
  }

  [[nodiscard]] Proof on_base(Proof proof, std::size_t length) const {
    return std::move(proof).on(chain_.members().first(length), chain_.value(length));
  }

  // The longest prefix that has room for the element, among those that greedy went on from.
  [[nodiscard]] std::size_t last_prefix_for(Slot slot) const {
    const double most_spent = knapsack_.budget - ground_.size_of(slot);
    return std::ranges::upper_bound(spent_, most_spent) - spent_.begin() - 1;
  }

  // Those that might beat greedy, each with the most that it could reach. No element that fitted
  // had a better rate than greedy's pick.
  [[nodiscard]] std::vector<Ranked> contenders() const {
    const absl::flat_hash_set<Slot> members(chain_.members().begin(), chain_.members().end());
    std::vector<Ranked> found;
    for (Slot slot = ground_.next(no_slot); slot != no_slot; slot = ground_.next(slot)) {
      if (context_.singleton(slot) <= 0 || ground_.size_of(slot) > knapsack_.budget) continue;
      const std::size_t length = last_prefix_for(slot);
      const double most =
          chain_.value(length) + std::min(context_.singleton(slot), rates_[length] * cost(slot));
      if (most > chain_.value() && !members.contains(slot))
        found.push_back({most, ground_.sequence(slot), slot});
    }
    std::ranges::sort(found, std::less());
    return found;
  }

  bool take_best_addition() {
    if (chain_.size() == 0) return false;
    double best = chain_.value();
    std::vector<Slot> winner;
    for (const Ranked& contender : contenders()) {
      if (!improves_on(contender.gain, best)) break;
      const auto prefix = chain_.members().first(last_prefix_for(contender.slot));
      const double value = chain_.value(prefix.size()) + chain_.gain(contender.slot, prefix.size());
      if (!improves_on(value, best)) continue;
      std::vector<Slot> slots(prefix.begin(), prefix.end());
      slots.push_back(contender.slot);
      if (!is_independent(context_, slots)) continue;  // By rounding alone.
      best = value;
      winner = std::move(slots);
    }
    if (winner.empty()) return false;
    chain_.assign(winner);
    allowed_.assign(winner);
    return true;
  }

  Context& context_;
  const View& ground_;
  Knapsack knapsack_;
  Monitor monitor_;
  Ranking ranking_;
  Chain chain_;
  IndependentSet allowed_;
  double smallest_ = 2 * limits::budget;
  std::vector<double> rates_;  // Of each pick,
  std::vector<double> spent_;  // and what was spent before it.
  bool is_stopped_by_k_ = false;
  GreedySolve solve_;
};

}  // namespace

GreedySolve solve_within_budget(Context& context, Ties ties, const Monitor& monitor) {
  const std::vector<Knapsack> knapsacks = knapsacks_of(context.problem.constraint);
  BudgetedGreedy by_size(context, knapsacks.front(), ties, monitor);
  GreedySolve best = by_size.run();
  for (std::size_t i = 1; i < knapsacks.size() && by_size.is_stopped_by_k(); ++i) {
    GreedySolve other = BudgetedGreedy(context, knapsacks[i], ties, monitor).run();
    if (improves_on(other.value, best.value)) std::swap(best, other);
    if (other.proof.bound() < best.proof.bound()) best.proof = std::move(other.proof);
    best.work += other.work;
  }
  return best;
}

}  // namespace dynsub::engine
