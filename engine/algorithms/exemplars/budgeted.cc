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

Lineup best_of_tariffs(Catalogue& catalogue, std::span<const Slot> pool) {
  const std::vector<Tariff> tariffs = tariffs_of(catalogue.constraint());
  Lineup best(catalogue);
  for (const Tariff& tariff : tariffs) {
    Lineup lineup(catalogue);
    const Outsider outsider = choose_by_rates(catalogue, lineup, pool, tariff);
    const bool is_stopped_by_k = lineup.chosen.size() == catalogue.constraint().k;
    if (improves_on(outsider.value, lineup.value())) {
      lineup.chosen.resize(outsider.place);
      lineup.chosen.push_back(outsider.slot);
      lineup = in_greedy_order(catalogue, lineup.chosen);
    }
    if (improves_on(lineup.value(), best.value())) best = std::move(lineup);
    if (&tariff == tariffs.data() && !is_stopped_by_k) break;
  }
  return best;
}

// By slot, as a sample of the points shows them.
std::vector<double> estimate_gains(Catalogue& catalogue, const Lineup& lineup,
                                   std::span<const Slot> slots, Random& random) {
  std::vector<Slot> jury = catalogue.all;
  const double weight = thin_out(jury, 1024 + 4 * lineup.chosen.size(), random);
  std::vector<Excesses::Shift> shifts;
  shifts.reserve(jury.size());
  for (const Slot point : jury)
    shifts.push_back({point, Excesses::absent, lineup.best[index(point)].similarity});
  const Precision precision = catalogue.acuity_for(lineup.chosen.size()).for_estimates;
  Excesses excesses(Panel(catalogue.points, precision, slots), Reading::estimate);
  excesses.shift(shifts, catalogue.workers);
  catalogue.context.counters.queries += slots.size();
  std::vector<double> gains(catalogue.size());
  for (std::size_t i = 0; i < slots.size(); ++i) {
    // A candidate stands for itself alone, whether or not it sits on the jury.
    const Slot slot = slots[i];
    const double own = std::max(
        0.0F, catalogue.points.similarity(slot, slot) - lineup.best[index(slot)].similarity);
    const double others = excesses.of(i) - (std::ranges::binary_search(jury, slot) ? own : 0);
    gains[index(slot)] = own + weight * std::max(0.0, others) + catalogue.score(slot);
  }
  return gains;
}

// Luck keeps near-duplicates of one good element from filling the pool.
std::vector<Slot> most_promising(Catalogue& catalogue, const Lineup& lineup,
                                 std::vector<Slot> slots, Random& random) {
  constexpr std::size_t heaviest = 64;
  const Tariff tariff = usual_tariff(catalogue.constraint()).value();
  const GroundSet& ground = catalogue.context.ground;
  std::vector<double> promise = estimate_gains(catalogue, lineup, slots, random);
  const auto by_gain = best_of(slots, promise, heaviest);
  std::vector<Slot> pool(by_gain.begin(), by_gain.end());
  std::ranges::sort(slots);
  for (const Slot slot : slots) {
    promise[index(slot)] =
        tariff.rate(promise[index(slot)] * (1 + random.unit()), ground.size_of(slot));
  }
  std::size_t fitting = 0;
  double total = 0;
  for (const Slot slot : best_of(slots, promise, SIZE_MAX)) {
    total += tariff.cost(ground.size_of(slot));
    if (total > tariff.total) break;
    ++fitting;
  }
  slots.resize(std::min(slots.size(), std::max(usual_budgeted_pool, 2 * fitting)));
  pool.insert(pool.end(), slots.begin(), slots.end());
  return pool;
}

}  // namespace

Lineup choose_within_budget(Catalogue& catalogue, bool exact, std::span<const Slot> favourites) {
  std::vector<Slot> affordable = catalogue.candidates;
  std::erase_if(affordable, [&](Slot slot) {
    return catalogue.context.ground.size_of(slot) > catalogue.constraint().budget;
  });
  if (exact || affordable.size() <= 2 * usual_budgeted_pool)
    return best_of_tariffs(catalogue, affordable);

  constexpr std::size_t most_rounds = 6;
  constexpr double worth_another_round = 1.02;
  Random random = catalogue.context.open_stream();
  Lineup best = in_greedy_order(catalogue, favourites);
  for (std::size_t round = 0; round < most_rounds; ++round) {
    std::vector<Slot> pool = most_promising(catalogue, best, affordable, random);
    pool.insert(pool.end(), best.chosen.begin(), best.chosen.end());
    std::ranges::sort(pool);
    pool.erase(std::unique(pool.begin(), pool.end()), pool.end());
    Lineup lineup = best_of_tariffs(catalogue, pool);
    const bool is_worth_another = lineup.value() > worth_another_round * best.value();
    if (improves_on(lineup.value(), best.value())) best = std::move(lineup);
    if (!is_worth_another) break;
  }
  return best;
}

}  // namespace dynsub::engine
