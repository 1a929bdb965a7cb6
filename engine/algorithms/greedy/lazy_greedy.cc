#include "engine/algorithms/greedy/lazy_greedy.h"

#include <algorithm>
#include <limits>
#include <numbers>
#include <utility>

#include "engine/algorithms/parts/completion.h"
#include "engine/algorithms/parts/work.h"

namespace dynsub::engine {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

// Returns false for a pause. In the end, it leaves in the queue all that it has not chosen.
bool choose_greedily(LazyQueue& queue, Chain& chain, IndependentSet& allowed,
                     std::vector<double>& gains) {
  while (!allowed.is_at_size_limit()) {
    const auto best = queue.pop();
    if (!best && queue.wants_pause()) return false;
    if (!best) break;
    if (allowed.allows(best->slot)) {
      allowed.push(best->slot);
      chain.push(best->slot, best->gain);
      gains.push_back(best->gain);
    } else {
      queue.set_aside(*best);
    }
  }
  queue.bring_back();
  return true;
}

}  // namespace

LazyGreedy::LazyGreedy(Context& context, const Ranking& ranking, Chain& chain,
                       const Monitor& monitor)
    : context_(context),
      ranking_(ranking),
      chain_(chain),
      queue_(ranking, chain, monitor),
      allowed_(context) {
  chain_.take_given();
  solve_.work = static_cast<double>(chain_.depth());
}

std::optional<GreedySolve> LazyGreedy::take_turn(std::uint64_t operations) {
  const std::uint64_t queries_before = context_.counters.queries;
  const std::uint64_t operations_before = queue_.operations();
  const std::uint64_t items_before = queue_.items_read();
  queue_.resume(operations);
  const auto next_stage = [&] {
    allowed_.truncate(0);
    ++stage_;
  };
  if (stage_ == choosing && choose_greedily(queue_, chain_, allowed_, gains_)) {
    complete(
        context_, chain_.members(),
        {.spares = SIZE_MAX, .is_left_out = [&](Slot slot) { return ranking_.is_left_out(slot); }},
        [&](Slot slot) { return chain_.gain(slot); },
        [&](Slot slot, double gain) { chain_.push(slot, gain); });
    solve_.chosen.assign(chain_.members().begin(), chain_.members().end());
    solve_.value = chain_.value();
    next_stage();
  }
  if (stage_ == ranking_the_rest && rank(solve_.runners_up, unbounded)) {
    prove_from_picks();
    chain_.clear();
    queue_.rewind();
    next_stage();
  }
  if (stage_ == ranking_all && rank(heaviest_alone_, solve_.proof.bound())) {
    prove_from_singletons();
    next_stage();
  }
  queue_.pause();
  const std::uint64_t steps = queue_.operations() - operations_before;
  context_.steps += steps;
  solve_.work += static_cast<double>(steps + context_.counters.queries - queries_before) +
                 work_of_reading(queue_.items_read() - items_before);
  if (stage_ != ended) return std::nullopt;
  solve_.reads = queue_.reads();
  return std::move(solve_);
}

void LazyGreedy::allow_any_order() {
  const Problem& problem = context_.problem;
  if (!is_monotone(problem) || needs_matroid(problem.constraint)) return;
  if (context_.ground.size() < context_.k()) queue_.allow_any_order();
}

double LazyGreedy::abandon() {
  chain_.clear();
  return solve_.work;
}

// The matroid greedy algorithm on fixed weights, which the queue gives out in decreasing order. It
// gives up once their sum passes `enough`, and returns false for a pause.
bool LazyGreedy::rank(std::vector<Ranked>& heaviest, double enough) {
  double sum = 0;
  for (const Ranked& member : heaviest) sum += member.gain;
  while (!allowed_.is_at_size_limit() && sum <= enough) {
    const auto entry = queue_.pop();
    if (!entry) return !queue_.wants_pause();
    if (!allowed_.allows(entry->slot)) continue;
    allowed_.push(entry->slot);
    heaviest.push_back(*entry);
    sum += entry->gain;
  }
  return true;
}

// A base set other than the empty one proves something only for a monotone objective.
void LazyGreedy::prove_from_picks() {
  solve_.proof.fixed = unbounded;
  if (!is_monotone(context_.problem)) return;
  const Constraint& constraint = context_.problem.constraint;
  solve_.proof =
      Proof::from_heaviest(constraint, solve_.runners_up).on(solve_.chosen, solve_.value);
  if (!constraint.k || needs_matroid(constraint) || queue_.has_dropped_order()) return;
  const auto best = tightest_prefix(chain_.values(), gains_, static_cast<double>(context_.k()),
                                    solve_.proof.bound());
  if (!best) return;
  solve_.proof = Proof::from_price(constraint, gains_[best->first])
                     .on(chain_.members().first(best->first), chain_.value(best->first));
}

void LazyGreedy::prove_from_singletons() {
  Proof plain = Proof::from_heaviest(context_.problem.constraint, std::move(heaviest_alone_));
  if (plain.bound() < solve_.proof.bound() * (1 - 1e-9) || !is_monotone(context_.problem)) {
    solve_.proof = std::move(plain);
  }
}

bool LazyGreedy::holds(Slot slot) const {
  const auto is_among = [&](const auto& entries, auto slot_of) {
    return std::ranges::find(entries, slot, slot_of) != entries.end();
  };
  return is_among(allowed_.members(), std::identity()) ||
         is_among(solve_.chosen, std::identity()) || is_among(solve_.runners_up, &Ranked::slot);
}

void LazyGreedy::transfer(const Archive& archive) {
  std::vector<Slot> taken(allowed_.members().begin(), allowed_.members().end());
  archive.section(Family::levels, "greedy", stage_, chain_, taken, gains_, heaviest_alone_,
                  solve_.chosen, solve_.value, solve_.runners_up, solve_.work);
  archive.section(Family::levels, "proof", solve_.proof);
  queue_.transfer(archive);
  allowed_.assign(taken);
  if (stage_ == ranking_all) chain_.clear();
}

double greedy_ratio(const Constraint& constraint) {
  if (kind_of(constraint) != nullptr) return 0.5;
  return constraint.k ? 1 - 1 / std::numbers::e : 1;
}

std::optional<std::pair<std::size_t, double>> tightest_prefix(std::span<const double> values,
                                                              std::span<const double> rates,
                                                              double capacity, double least) {
  std::optional<std::pair<std::size_t, double>> best;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    const double bound = values[i] + capacity * rates[i];
    if (bound < least) best = {i, least = bound};
  }
  return best;
}

std::vector<double> extend_greedily(const Ranking& ranking, Chain& chain, IndependentSet& allowed) {
  LazyQueue queue(ranking, chain);
  std::vector<double> gains;
  choose_greedily(queue, chain, allowed, gains);
  return gains;
}

}  // namespace dynsub::engine
