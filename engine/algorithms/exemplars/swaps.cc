#include "engine/algorithms/exemplars/swaps.h"

namespace dynsub::engine {

std::optional<Admission> best_move(const ExchangeSet& exemplars, Slot candidate, double gain,
                                   std::span<const Departure> nearby, double least) {
  const RankedSet& members = exemplars.members();
  std::optional<Admission> best;
  const auto would_win = [&](double loss) { return gain - loss > (best ? best->gain : least); };
  if (would_win(0) && exemplars.allows(candidate)) best = {no_slot, gain};
  if (members.size() > 0 && would_win(members.last().gain)) {
    const auto far = exemplars.weakest_replaceable_by(candidate);
    if (far && would_win(members.at(*far).gain)) best = {*far, gain - members.at(*far).gain};
  }
  for (const auto [exemplar, loss] : nearby) {
    if (would_win(loss) && exemplars.allows_instead(candidate, {&members.at(exemplar), 1}))
      best = {exemplar, gain - loss};
  }
  return best;
}

Slot harmful_exemplar(const ExchangeSet& exemplars) {
  const Ranked* weakest = exemplars.weakest_spare();
  return weakest != nullptr && weakest->gain < 0 ? weakest->slot : no_slot;
}

}  // namespace dynsub::engine
