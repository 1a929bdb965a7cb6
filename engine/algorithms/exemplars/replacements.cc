#include "engine/algorithms/exemplars/replacements.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace dynsub::engine {

void Replacements::nominate_for(Slot leaver, bool holds_on) {
  constexpr std::size_t most_near = 8;
  constexpr std::size_t most_prospects = 4;
  std::vector<Slot> given_to;
  if (!clusters_.is_exemplar(leaver)) given_to = clusters_.served_by(leaver);
  const std::span<const Slot> served =
      clusters_.is_exemplar(leaver) ? clusters_.members(leaver) : given_to;
  std::vector<Slot> nominees(std::min(most_near, served.size()));
  // Among equals the newest, which in a sliding window is the last to go.
  const auto rank = [&](Slot slot) {
    return std::pair(given_to.empty() ? clusters_.best_two(slot).best : clusters_.floor(slot),
                     context_.ground.sequence(slot));
  };
  std::ranges::partial_sort_copy(served, nominees, std::greater(), rank, rank);
  for (const Slot slot : prospects(served, most_prospects, [](Slot /*slot*/) { return true; }))
    nominees.push_back(slot);
  for (const Slot slot : nominees) nominated_.insert(slot);
  places_.push_back({holds_on ? leaver : no_slot, std::move(nominees)});
}

void Replacements::nominate(Slot slot) {
  places_.back().nominees.insert(places_.back().nominees.begin(), slot);
  nominated_.insert(slot);
}

std::vector<Replacements::Place> Replacements::take() {
  for (Place& place : places_)
    std::erase_if(place.nominees, [&](Slot slot) { return !nominated_.contains(slot); });
  nominated_.clear();
  return std::exchange(places_, {});
}

std::vector<Slot> Replacements::prospects(std::span<const Slot> slots, std::size_t count,
                                          absl::FunctionRef<bool(Slot)> fits) const {
  const double usual_gain = clusters_.mean_loss() / 2;
  std::vector<Ranked> best;
  for (const Slot slot : slots) {
    if (context_.score(slot) == 0 && !context_.knapsack && !context_.problem.costs) continue;
    const Ranked entry{context_.rate(slot, context_.score(slot) + usual_gain),
                       ~context_.ground.sequence(slot), slot};
    if (best.size() == count && best.back() < entry) continue;
    if (!clusters_.is_candidate(slot) || !fits(slot)) continue;
    best.insert(std::lower_bound(best.begin(), best.end(), entry), entry);
    best.resize(std::min(count, best.size()));
  }
  std::vector<Slot> found(best.size());
  std::ranges::transform(best, found.begin(), &Ranked::slot);
  return found;
}

}  // namespace dynsub::engine
