#include "engine/algorithms/exemplars/vacancies.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "engine/base/invariant.h"

namespace dynsub::engine {

void Vacancies::note_lowered(Slot slot) { lowered_.insert(slot); }

void Vacancies::note_deletion(Slot slot) {
  idle_.erase(slot);
  lowered_.erase(slot);
  if (open_) open_->erase(slot);
  if (idle_tree_) idle_tree_->erase(slot);
}

void Vacancies::note_departure(Slot exemplar, std::span<const Slot> members) {
  std::vector<Slot> copies;
  std::ranges::copy_if(idle_.slots(), std::back_inserter(copies),
                       [&](Slot slot) { return clusters_.points().are_copies(slot, exemplar); });
  for (const Slot slot : copies) {
    idle_.erase(slot);
    if (idle_tree_) idle_tree_->erase(slot);
  }
  for (const Slot slot : members) lowered_.insert(slot);
  note_freed_place();
}

void Vacancies::reset() {
  forget();
  note_freed_place();
}

void Vacancies::forget() {
  idle_.clear();
  open_.reset();
  idle_tree_.reset();
}

bool Vacancies::fill() {
  const ExchangeSet& allowed = clusters_.allowed();
  const std::size_t before = allowed.members().size();
  if (!allowed.is_at_size_limit() && is_promised()) {
    for (const Slot slot : suspects()) {
      if (allowed.is_at_size_limit()) break;
      if (!allowed.allows(slot)) continue;
      context_.count_queries();
      adds_value(slot, open_) ? clusters_.add(slot) : set_idle(slot);
    }
  }
  if (allowed.is_at_size_limit()) forget();
  lowered_.clear();
  has_freed_a_place_ = false;
  return allowed.members().size() > before;
}

void Vacancies::set_idle(Slot slot) {
  idle_.insert(slot);
  if (idle_tree_ && !is_copy_of_any(clusters_.points(), slot, clusters_.exemplars()))
    idle_tree_->insert(slot);
}

void Vacancies::wake_for(Slot point, std::vector<Slot>& woken) {
  if (idle_.size() == 0 || !clusters_.is_open(point)) return;
  if (!idle_tree_) {
    idle_tree_.emplace(
        clusters_.points(), [this](Slot /*idle*/) { return clusters_.points().bottom(); },
        context_.steps);
    for (const Slot slot : idle_.slots()) set_idle(slot);
  }
  idle_tree_->find(point, clusters_.standing(point).best, [&](Slot slot) {
    woken.push_back(slot);
    idle_.erase(slot);
    idle_tree_->erase(slot);
    return false;
  });
}

// The allowed elements that are not known to add nothing, those first that gain most by themselves.
std::vector<Slot> Vacancies::suspects() {
  const View& ground = context_.ground;
  const Points& points = clusters_.points();
  std::vector<Slot> slots(lowered_.slots().begin(), lowered_.slots().end());
  for (const Slot point : lowered_.slots()) {
    if (open_) open_->note_lowered(point);
    wake_for(point, slots);
  }
  if (has_freed_a_place_) slots = ground.slots();
  ground.sort_by_insertion(slots);
  slots.erase(std::unique(slots.begin(), slots.end()), slots.end());

  std::vector<std::pair<double, Slot>> ranked;
  for (const Slot slot : slots) {
    if (!clusters_.is_candidate(slot) || idle_.contains(slot) || !clusters_.allowed().allows(slot))
      continue;
    ranked.emplace_back(
        context_.score(slot) +
            clusters_.weight(slot) * (static_cast<double>(points.similarity(slot, slot)) -
                                      clusters_.standing(slot).best),
        slot);
  }
  std::ranges::stable_sort(ranked, std::greater(), &std::pair<double, Slot>::first);
  slots.clear();
  for (const auto& entry : ranked) slots.push_back(entry.second);
  return slots;
}

bool Vacancies::adds_value(Slot candidate, std::optional<OpenPoints>& open) const {
  const Points& points = clusters_.points();
  const auto best_of = [this](Slot point) {
    return clusters_.weight(point) > 0 ? clusters_.standing(point).best : HUGE_VALF;
  };
  if (context_.score(candidate) > 0 || points.similarity(candidate, candidate) > best_of(candidate))
    return true;
  if (!open) open.emplace(points, context_.ground.slots(), best_of, context_.steps);
  return open->would_gain_from(candidate, clusters_.exemplars());
}

void Vacancies::transfer(const Archive& archive) {
  std::vector<Slot> slots(idle_.slots().begin(), idle_.slots().end());
  context_.ground.sort_by_insertion(slots);
  archive.section(Family::buffers, "idle", slots);
  for (const Slot slot : slots) idle_.insert(slot);
}

void Vacancies::check_invariants() const {
  if (!is_promised()) return;
  std::optional<OpenPoints> open;
  for (const Slot slot : context_.ground.slots()) {
    if (!clusters_.is_candidate(slot) || !clusters_.allowed().allows(slot)) continue;
    invariant(idle_.contains(slot) && !adds_value(slot, open),
              "no element could use an empty place");
  }
}

}  // namespace dynsub::engine
