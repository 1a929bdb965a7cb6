#include "engine/algorithms/repair/reserve.h"

#include <algorithm>

#include "engine/algorithms/greedy/ranking.h"
#include "engine/constraints/table.h"

namespace dynsub::engine {

Reserve::Reserve(const Context& context)
    : ground_(context.ground), matroid_(matroid_of(context.problem.constraint)) {}

Stakes Reserve::stakes_of(Slot slot) const {
  if (matroid_ == nullptr || matroid_->stakes == nullptr) return {no_name, no_name};
  return matroid_->stakes(ground_, slot);
}

void Reserve::put(Slot slot, double gain) {
  erase(slot);
  const Ranked spare = scattered_rank(ground_, slot, gain);
  spares_.insert(spare);
  for (const Name stake : stakes_of(slot)) {
    if (stake != no_name) by_stake_.emplace(stake, spare);
  }
}

void Reserve::trim(std::size_t most) {
  while (spares_.size() > most) erase(spares_.last().slot);
}

void Reserve::erase(Slot slot) {
  const auto spare = spares_.erase(slot);
  if (!spare) return;
  for (const Name stake : stakes_of(slot)) by_stake_.erase({stake, *spare});
}

void Reserve::clear() {
  spares_.clear();
  by_stake_.clear();
}

std::vector<Ranked> Reserve::heirs_of(Slot member, std::size_t count) const {
  constexpr std::size_t rivals_per_stake = 4;
  std::vector<Ranked> heirs;
  for (auto spare = spares_.begin(); spare != spares_.end() && heirs.size() < count; ++spare) {
    heirs.push_back(*spare);
  }
  if (heirs.size() == spares_.size()) return heirs;

  for (const Name stake : stakes_of(member)) {
    auto rival = by_stake_.lower_bound({stake, Ranking::before_all});
    for (std::size_t i = 0; i < rivals_per_stake; ++i, ++rival) {
      if (rival == by_stake_.end() || rival->first != stake) break;
      const auto place = std::ranges::lower_bound(heirs, rival->second, std::less());
      if (place == heirs.end() || place->slot != rival->second.slot) {
        heirs.insert(place, rival->second);
      }
    }
  }
  return heirs;
}

}  // namespace dynsub::engine
