#pragma once

#include <optional>
#include <span>

#include "engine/algorithms/parts/exchange_set.h"

// What the two swap searches share. One solves once, on a sparse graph of estimates that it builds
// for a round. The other is kept up through updates, on clusters of true similarities. They find a
// candidate's gain and the exemplars' losses in different ways, and choose a move in the same way.

namespace dynsub::engine {

/// What the value would lose if this exemplar left.
struct Departure {
  Slot exemplar = no_slot;
  double loss = 0;
};

/// A candidate comes in, and `out` leaves unless it is `no_slot`.
struct Admission {
  Slot out = no_slot;
  double gain = 0;
};

/// An exemplar is ranked by its loss. Among equals, the one with the lower `number` is the weaker.
inline Ranked ranked_exemplar(Slot slot, std::uint64_t number, double loss) {
  return {loss, ~number, slot};
}

/// The best allowed way in for a candidate that adds `gain`, if it wins more than `least`. Those in
/// `nearby` lose less than their ranks say, because the candidate would take over some points.
[[nodiscard]] std::optional<Admission> best_move(const ExchangeSet& exemplars, Slot candidate,
                                                 double gain, std::span<const Departure> nearby,
                                                 double least);

/// The weakest exemplar, if it may leave and the value would rise without it; or else `no_slot`.
[[nodiscard]] Slot harmful_exemplar(const ExchangeSet& exemplars);

}  // namespace dynsub::engine
