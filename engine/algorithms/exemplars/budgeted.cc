// On a large collection greedy goes in rounds. Each chooses afresh among the last round's picks and
// the elements that promise the best rates beside those.

#include "engine/algorithms/exemplars/budgeted.h"

#include <algorithm>
#include <utility>

#include "engine/algorithms/exemplars/excesses.h"
#include "engine/algorithms/exemplars/layout.h"
#include "engine/algorithms/parts/improvement.h"

namespace dynsub::engine {
namespace {

Exemplars best_of_knapsacks(Catalogue& catalogue, std::span<const Slot> pool) {
  const std::vector<Knapsack> knapsacks = knapsacks_of(catalogue.constraint());
  Exemplars best(catalogue);
  for (const Knapsack& knapsack : knapsacks) {
    Exemplars exemplars(catalogue);
    const LastAddition addition = choose_by_rates(catalogue, exemplars, pool, knapsack);
    const bool is_stopped_by_k = exemplars.chosen.size() == catalogue.constraint().k;
    if (improves_on(addition.value, exemplars.value())) {
      exemplars.chosen.resize(addition.place);
      exemplars.chosen.push_back(addition.slot);
      exemplars = in_greedy_order(catalogue, exemplars.chosen);
    }
    if (improves_on(exemplars.value(), best.value())) best = std::move(exemplars);
    if (&knapsack == knapsacks.data() && !is_stopped_by_k) break;
  }
  return best;
}

// By slot, as a sample of the points shows them.
std::vector<double> estimate_gains(Catalogue& catalogue, const Exemplars& exemplars,
                                   std::span<const Slot> slots, Random& random) {
  const Sample sample(catalogue, catalogue.all, 1024 + 4 * exemplars.chosen.size(), random);
  const auto best = [&](Slot point) { return exemplars.best[index(point)].similarity; };
  std::vector<Excesses::Shift> shifts;
  std::vector<double> sampled(catalogue.size());
  for (std::size_t i = 0; i < sample.points.size(); ++i) {
    shifts.push_back(
        {sample.points[i], Excesses::absent, best(sample.points[i]), sample.weight(i)});
    sampled[index(sample.points[i])] = sample.weight(i);
  }
  const Precision precision = catalogue.sketch_quality(exemplars.chosen.size()).for_estimates;
  Excesses excesses(Panel(catalogue.points, precision, slots), Reading::estimate);
  excesses.shift(shifts, catalogue.workers);
  catalogue.context.counters.queries += slots.size();
  std::vector<double> gains(catalogue.size());
  for (std::size_t i = 0; i < slots.size(); ++i) {
    // A candidate stands for itself alone, whether or not it is in the sample.
    const Slot slot = slots[i];
    const double own = std::max(0.0F, catalogue.points.similarity(slot, slot) - best(slot));
    const double others = std::max(0.0, excesses.of(i) - sampled[index(slot)] * own);
    gains[index(slot)] = catalogue.weight(slot) * own + others + catalogue.score(slot);
  }
  return gains;
}

// Luck keeps near-duplicates of one good element from filling the pool.
std::vector<Slot> most_promising(Catalogue& catalogue, const Exemplars& exemplars,
                                 std::vector<Slot> slots, Random& random) {
  constexpr std::size_t heaviest = 64;
  const Context& context = catalogue.context;
  std::vector<double> promise = estimate_gains(catalogue, exemplars, slots, random);
  const auto by_gain = best_of(slots, promise, heaviest);
  std::vector<Slot> pool(by_gain.begin(), by_gain.end());
  std::ranges::sort(slots);
  for (const Slot slot : slots) {
    promise[index(slot)] = context.rate(slot, promise[index(slot)] * (1 + random.unit()));
  }
  std::size_t fitting = 0;
  double total = 0;
  for (const Slot slot : best_of(slots, promise, SIZE_MAX)) {
    total += context.cost(slot);
    if (total > context.knapsack.value().total) break;
    ++fitting;
  }
  slots.resize(std::min(slots.size(), std::max(usual_budgeted_pool, 2 * fitting)));
  pool.insert(pool.end(), slots.begin(), slots.end());
  return pool;
}

}  // namespace

Exemplars choose_within_budget(Catalogue& catalogue, bool exact, std::span<const Slot> favourites) {
  std::vector<Slot> affordable = catalogue.candidates;
  std::erase_if(affordable, [&](Slot slot) { return catalogue.context.is_too_large(slot); });
  if (exact || affordable.size() <= 2 * usual_budgeted_pool)
    return best_of_knapsacks(catalogue, affordable);

  constexpr std::size_t most_rounds = 6;
  constexpr double worth_another_round = 1.02;
  Random random = catalogue.context.open_stream();
  Exemplars best = in_greedy_order(catalogue, favourites);
  for (std::size_t round = 0; round < most_rounds; ++round) {
    std::vector<Slot> pool = most_promising(catalogue, best, affordable, random);
    pool.insert(pool.end(), best.chosen.begin(), best.chosen.end());
    std::ranges::sort(pool);
    pool.erase(std::unique(pool.begin(), pool.end()), pool.end());
    Exemplars exemplars = best_of_knapsacks(catalogue, pool);
    const bool is_worth_another = exemplars.value() > worth_another_round * best.value();
    if (improves_on(exemplars.value(), best.value())) best = std::move(exemplars);
    if (!is_worth_another) break;
  }
  return best;
}

}  // namespace dynsub::engine
