#include "engine/algorithms/bounds/proof.h"

#include <algorithm>
#include <utility>

#include "engine/algorithms/parts/independent_set.h"
#include "engine/constraints/table.h"

namespace dynsub::engine {
namespace {

// Hands the entries to `take`, the best first, until it returns false. It sorts little more than
// that takes.
template <class Entry, class Take>
void take_in_order(std::vector<Entry>& entries, std::size_t expected, Take take) {
  for (auto next = entries.begin(); next != entries.end(); expected *= 4) {
    const auto end = next + std::min(static_cast<std::ptrdiff_t>(expected), entries.end() - next);
    std::nth_element(next, end, entries.end());
    for (std::sort(next, end); next != end; ++next) {
      if (!take(*next)) return;
    }
  }
}

constexpr std::size_t usual_load = 256;

Load fill_matroid(Context& context, std::vector<Ranked>& candidates) {
  const Constraint& constraint = context.problem.constraint;
  IndependentSet allowed(context);
  Load load;
  take_in_order(candidates, constraint.k.value_or(usual_load), [&](const Ranked& candidate) {
    if (!allowed.allows(candidate.slot)) return true;
    allowed.push(candidate.slot);
    load.members.push_back(candidate);
    return !allowed.is_at_size_limit();
  });
  load.proof = Proof::from_heaviest(constraint, load.members);
  return load;
}

Load fill_knapsack(const View& ground, const Knapsack& knapsack,
                   std::span<const Ranked> candidates) {
  struct Rated : Ranked {
    double worth;
  };
  std::vector<Rated> rated;
  rated.reserve(candidates.size());
  for (const auto& [worth, precedence, slot] : candidates)
    rated.push_back({{knapsack.rate(worth, ground.size_of(slot)), precedence, slot}, worth});
  Load load;
  double left = knapsack.total;
  double rate = 0;
  take_in_order(rated, usual_load, [&](const Rated& candidate) {
    const double cost = knapsack.cost(ground.size_of(candidate.slot));
    load.members.push_back({candidate.worth, candidate.precedence, candidate.slot});
    if (cost > left) {
      load.part_of_last = left / cost;
      rate = candidate.gain;
      return false;
    }
    left -= cost;
    return true;
  });
  load.proof = Proof::from_rate(ground, knapsack, rate, load.members);
  return load;
}

// Any mixture of a budget and a size limit is a knapsack that every allowed set fits. The tightest
// is found by bisection: the limit that a load breaks needs more weight.
Load fill_budget(const View& ground, const Constraint& constraint,
                 std::span<const Ranked> candidates) {
  constexpr int halvings = 8;
  const std::vector<Knapsack> knapsacks = knapsacks_of(constraint);
  const auto is_too_many = [&](const Load& load) {
    return constraint.k && static_cast<double>(load.members.size()) - 1 + load.part_of_last >
                               static_cast<double>(*constraint.k);
  };
  Load lightest = fill_knapsack(ground, knapsacks.front(), candidates);
  if (!is_too_many(lightest)) return lightest;
  const auto try_knapsack = [&](const Knapsack& knapsack) {
    Load load = fill_knapsack(ground, knapsack, candidates);
    const bool needs_more_count = is_too_many(load);
    if (load.proof.bound() < lightest.proof.bound()) lightest = std::move(load);
    return needs_more_count;
  };
  try_knapsack(knapsacks[1]);
  const double budget = knapsacks.front().budget;
  double on_count = 0.5;
  double change = 0.25;
  for (int i = 0; i < halvings; ++i, change /= 2) {
    const Knapsack mixture{.per_size = 1 - on_count,
                           .per_element = on_count * budget / knapsacks[1].total,
                           .total = budget,
                           .budget = budget};
    on_count += try_knapsack(mixture) ? change : -change;
  }
  return lightest;
}

}  // namespace

Proof Proof::from_price(const Constraint& constraint, double price) {
  Proof proof;
  proof.toll.each = price;
  proof.fixed = static_cast<double>(constraint.k.value_or(0)) * price;
  return proof;
}

Proof Proof::from_heaviest(const Constraint& constraint, std::vector<Ranked> heaviest) {
  // A set at the size limit has a circuit with every other element.
  const double price = heaviest.size() == constraint.k ? heaviest.back().gain : 0;
  Proof proof = from_price(constraint, price);
  if (needs_matroid(constraint)) {
    proof.fixed = 0;
    for (const Ranked& member : heaviest) proof.fixed += member.gain;
    proof.heaviest = std::move(heaviest);
  } else {
    for (Ranked& member : heaviest) member.gain -= price;
    proof.excesses = std::move(heaviest);
  }
  return proof;
}

Proof Proof::from_rate(const View& ground, const Knapsack& knapsack, double rate,
                       std::vector<Ranked> above) {
  Proof proof;
  proof.fixed = rate * knapsack.total;
  proof.toll = {rate * knapsack.per_element, rate * knapsack.per_size};
  for (Ranked& entry : above)
    entry.gain = std::max(0.0, entry.gain - proof.toll.of(ground, entry.slot));
  proof.excesses = std::move(above);
  return proof;
}

Proof Proof::on(std::span<const Slot> slots, double value) && {
  base.assign(slots.begin(), slots.end());
  fixed += value;
  return std::move(*this);
}

double Proof::bound() const {
  double sum = fixed;
  for (const Ranked& excess : excesses) sum += excess.gain;
  return sum;
}

Load heaviest_allowed(Context& context, std::vector<Ranked> candidates) {
  std::erase_if(candidates, [&](const Ranked& candidate) {
    return !(candidate.gain > 0) || context.is_too_large(candidate.slot);
  });
  return context.knapsack ? fill_budget(context.ground, context.problem.constraint, candidates)
                          : fill_matroid(context, candidates);
}

}  // namespace dynsub::engine
