#include "engine/algorithms/repair/reserve.h"

#include <algorithm>

#include "engine/algorithms/greedy/ranking.h"
#include "engine/constraints/table.h"

namespace dynsub::engine {

Reserve::Reserve(const Context& context)
    : ground_(context.ground), kind_(kind_of(context.problem.constraint)) {}

ConflictKeys Reserve::keys_of(Slot slot) const {
  if (kind_ == nullptr || kind_->conflict_keys == nullptr) return {no_name, no_name};
  return kind_->conflict_keys(ground_, slot);
}

void Reserve::put(Slot slot, double gain) {
  erase(slot);
  const Ranked spare = scattered_rank(ground_, slot, gain);
  spares_.insert(spare);
  for (const Name key : keys_of(slot)) {
    if (key != no_name) by_key_.emplace(key, spare);
  }
}

void Reserve::trim(std::size_t most) {
  while (spares_.size() > most) erase(spares_.last().slot);
}

void Reserve::erase(Slot slot) {
  const auto spare = spares_.erase(slot);
  if (!spare) return;
  for (const Name key : keys_of(slot)) by_key_.erase({key, *spare});
}

void Reserve::clear() {
  spares_.clear();
  by_key_.clear();
}

std::vector<Ranked> Reserve::replacements_for(Slot member, std::size_t count) const {
  constexpr std::size_t rivals_per_key = 4;
  std::vector<Ranked> replacements;
  for (auto spare = spares_.begin(); spare != spares_.end() && replacements.size() < count;
       ++spare) {
    replacements.push_back(*spare);
  }
  if (replacements.size() == spares_.size()) return replacements;

  for (const Name key : keys_of(member)) {
    auto rival = by_key_.lower_bound({key, Ranking::before_all});
    for (std::size_t i = 0; i < rivals_per_key; ++i, ++rival) {
      if (rival == by_key_.end() || rival->first != key) break;
      const auto place = std::ranges::lower_bound(replacements, rival->second, std::less());
      if (place == replacements.end() || place->slot != rival->second.slot) {
        replacements.insert(place, rival->second);
      }
    }
  }
  return replacements;
}

}  // namespace dynsub::engine
