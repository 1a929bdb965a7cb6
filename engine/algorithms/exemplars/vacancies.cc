#include "engine/algorithms/exemplars/vacancies.h"

#include <algorithm>
#include <utility>

#include "engine/base/invariant.h"

namespace dynsub::engine {

void Vacancies::note_lowered(Slot slot) { lowered_.insert(slot); }

void Vacancies::note_deletion(Slot slot) {
  idle_.erase(slot);
  lowered_.erase(slot);
}

void Vacancies::note_departure(Slot exemplar, std::span<const Slot> members) {
  idle_.erase(exemplar);
  for (const Slot slot : members) lowered_.insert(slot);
  has_freed_a_place_ = true;
}

void Vacancies::reset() {
  idle_.clear();
  has_freed_a_place_ = true;
}

bool Vacancies::fill() {
  const ExchangeSet& allowed = clusters_.allowed();
  const std::size_t before = allowed.members().size();
  if (!allowed.is_at_size_limit() && is_promised()) {
    std::vector<Slot> open;
    for (const Slot slot : suspects()) {
      if (allowed.is_at_size_limit()) break;
      if (!allowed.allows(slot)) continue;
      context_.count_queries();
      adds_value(slot, open) ? clusters_.add(slot) : void(idle_.insert(slot));
    }
  }
  if (allowed.is_at_size_limit()) idle_.clear();
  lowered_.clear();
  has_freed_a_place_ = false;
  return allowed.members().size() > before;
}

// The allowed elements that are not known to add nothing, those first that gain most by themselves.
std::vector<Slot> Vacancies::suspects() {
  const View& ground = context_.ground;
  const Points& points = clusters_.points();
  std::vector<Slot> slots(lowered_.slots().begin(), lowered_.slots().end());
  Aligned<float> ceilings;
  for (const Slot point : lowered_.slots()) {
    if (!clusters_.is_open(point)) continue;
    const std::size_t known = slots.size();
    const float best = clusters_.standing(point).best;
    points.read(point, idle_.slots(), Reading::ceiling, ceilings);
    for (std::size_t i = 0; i < idle_.size(); ++i) {
      const Slot slot = idle_.slots()[i];
      if (ceilings[i] > best && points.similarity(point, slot) > best) slots.push_back(slot);
    }
    for (const Slot woken : std::span(slots).subspan(known)) idle_.erase(woken);
  }
  if (has_freed_a_place_) slots = ground.slots();
  ground.sort_by_insertion(slots);
  slots.erase(std::unique(slots.begin(), slots.end()), slots.end());

  std::vector<std::pair<double, Slot>> ranked;
  for (const Slot slot : slots) {
    if (!clusters_.is_candidate(slot) || idle_.contains(slot) || !clusters_.allowed().allows(slot))
      continue;
    ranked.emplace_back(
        context_.score(slot) + points.similarity(slot, slot) - clusters_.standing(slot).best, slot);
  }
  std::ranges::stable_sort(ranked, std::greater(), &std::pair<double, Slot>::first);
  slots.clear();
  for (const auto& entry : ranked) slots.push_back(entry.second);
  return slots;
}

// `open` is filled on first need, and then holds at least the points that could be served better.
bool Vacancies::adds_value(Slot candidate, std::vector<Slot>& open) const {
  const Points& points = clusters_.points();
  const auto serves_better = [&](Slot point) {
    return points.similarity(candidate, point) > clusters_.standing(point).best;
  };
  if (context_.score(candidate) > 0 || serves_better(candidate)) return true;
  if (clusters_.open_count() == 0) return false;
  if (open.empty()) {
    open = context_.ground.slots();
    std::erase_if(open, [&](Slot slot) { return !clusters_.is_open(slot); });
  }
  Aligned<float> ceilings;
  points.read(candidate, open, Reading::ceiling, ceilings);
  for (std::size_t i = 0; i < open.size(); ++i) {
    if (ceilings[i] > clusters_.standing(open[i]).best && serves_better(open[i])) return true;
  }
  return false;
}

void Vacancies::transfer(const Archive& archive) {
  std::vector<Slot> slots(idle_.slots().begin(), idle_.slots().end());
  context_.ground.sort_by_insertion(slots);
  archive.section(Family::buffers, "idle", slots);
  for (const Slot slot : slots) idle_.insert(slot);
}

void Vacancies::check_invariants() const {
  if (!is_promised()) return;
  std::vector<Slot> open;
  for (const Slot slot : context_.ground.slots()) {
    if (!clusters_.is_candidate(slot) || !clusters_.allowed().allows(slot)) continue;
    invariant(idle_.contains(slot) && !adds_value(slot, open),
              "no element could use an empty place");
  }
}

}  // namespace dynsub::engine
