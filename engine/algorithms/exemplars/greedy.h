#pragma once

#include <span>
#include <vector>

#include "engine/algorithms/exemplars/catalogue.h"
#include "engine/algorithms/exemplars/shortlists.h"
#include "engine/constraints/budget.h"

namespace dynsub::engine {

/// Exemplars in order, with true gains and similarities.
struct Exemplars {
  /// It has none yet, and each point is at its floor.
  explicit Exemplars(const Catalogue& catalogue);

  /// The sum of the gains.
  [[nodiscard]] double value() const;

  std::vector<Slot> chosen;
  std::vector<double> gains;  ///< What each adds to those before it.
  std::vector<Match> best;    ///< Each point's exemplar, as a place in `chosen`.
};

/// The objective's value, which under a metric has the catalogue's offset in it; and gains that add
/// up to that, since the first has the offset too.
[[nodiscard]] double true_value(const Catalogue& catalogue, const Exemplars& exemplars);
[[nodiscard]] std::vector<double> true_gains(const Catalogue& catalogue,
                                             const Exemplars& exemplars);

/// To `choose` is to follow greedy exactly. To `order` picks that are already made, it is enough
/// that candidates are passed over by their likely ceilings. The gains are true either way.
enum class Aim { choose, order };

/// Lazy greedy among the candidates, on all the points, with ties to the earlier element. It
/// stops when no allowed candidate adds value. Its memory is linear in the number of points.
void extend_greedily(Catalogue& catalogue, Exemplars& exemplars, std::span<const Slot> candidates,
                     Aim aim);

/// An element that did not fit after a pick, and the value that it would have reached in its place.
struct LastAddition {
  Slot slot = no_slot;
  std::size_t place = 0;
  double value = 0;
};

/// Greedy by rates, from no exemplars. Returns the best last addition.
LastAddition choose_by_rates(Catalogue& catalogue, Exemplars& exemplars,
                             std::span<const Slot> candidates, const Knapsack& knapsack);

/// These exemplars in greedy order among themselves, less those that add nothing.
[[nodiscard]] Exemplars in_greedy_order(Catalogue& catalogue, std::span<const Slot> slots);

/// How many similarities that keeps for each point.
[[nodiscard]] std::size_t matches_for_greedy(std::size_t points, std::size_t candidates, Aim aim);

}  // namespace dynsub::engine
