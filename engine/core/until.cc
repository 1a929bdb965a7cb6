#include "engine/core/until.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/base/limits.h"

namespace dynsub::engine {
namespace {

double target_for(double share, double everything) {
  constexpr double rounding_of_floats = 1e-7;
  return std::min(share, 1 - rounding_of_floats) * everything * (1 - 1e-12);
}

std::string falls_short(double value, double everything) {
  return fmt::format("Within the constraint, greedy reaches only {}% of the value of everything.",
                     std::floor(1000 * value / everything) / 10);
}

}  // namespace

// Greedy's first picks do not depend on k. So k grows until it is enough, and a last run with the
// exact k gives the bound and the assignments that belong to that.
Selected select_until(const Problem& problem, std::size_t count, double share, double everything,
                      const std::function<Selected(std::size_t k)>& select_greedily) {
  constexpr std::size_t growth = 16;
  const double target = target_for(share, everything);
  const std::size_t most =
      std::max<std::size_t>(1, std::min(problem.constraint.k.value_or(count), count));
  for (std::size_t k = std::min(growth * growth, most);; k = std::min(growth * k, most)) {
    Selected selected = select_greedily(k);
    std::size_t length = 0;
    double value = 0;
    while (value < target && length < selected.gains.size()) value += selected.gains[length++];
    if (value < target && length == k && k < most) continue;
    if (length > 0 && length < k) selected = select_greedily(length);
    selected.value_of_everything = everything;
    selected.solution.shortfall =
        value >= target || length == count ? "" : falls_short(value, everything);
    return selected;
  }
}

// The budget grows until it is enough. The picks that reach the target first are then greedy's by
// gain per size (Wolsey 1982), and bisection looks for a smaller budget that reaches it too.
Selected select_cheapest(std::span<const double> sizes, double share, double everything,
                         const std::function<Selected(double budget)>& select_within) {
  constexpr double growth = 16;
  constexpr int most_steps = 6;
  const double target = target_for(share, everything);
  const auto needed_of = [&](const Selected& selected) {
    double spent = 0;
    double value = 0;
    for (std::size_t i = 0; i < selected.gains.size() && value < target; ++i) {
      spent += sizes[selected.indices[i]];
      value += selected.gains[i];
    }
    return spent * (1 + 1e-12);
  };
  const double total =
      std::min(limits::budget, 2 * std::accumulate(sizes.begin(), sizes.end(), 0.0));
  double too_little = 0;
  double budget = total / static_cast<double>(sizes.size() + 1);
  Selected best = select_within(budget);
  for (; best.solution.value < target && budget < total; best = select_within(budget))
    too_little = std::exchange(budget, std::min(total, growth * budget));

  const bool is_reached = best.solution.value >= target;
  for (int step = 0; is_reached && step < most_steps; ++step) {
    // First what the last selection needs, and then ever closer to the least.
    const double needed = needed_of(best);
    const double enough = needed > too_little ? needed : best.solution.spent.value_or(0);
    if (enough <= too_little) break;
    budget = step == 0 ? enough : std::max((too_little + enough) / 2, 0.9 * enough);
    Selected tried = select_within(budget);
    tried.solution.value >= target ? void(best = std::move(tried)) : void(too_little = budget);
  }
  // Those are about the value under the last budget, and not about the size.
  best.solution.upper_bound = best.solution.guarantee = std::nullopt;
  best.value_of_everything = everything;
  best.solution.shortfall = is_reached ? "" : falls_short(best.solution.value, everything);
  return best;
}

}  // namespace dynsub::engine
