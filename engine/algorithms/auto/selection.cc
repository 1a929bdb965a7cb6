#include "engine/algorithms/auto/selection.h"

#include <algorithm>
#include <functional>

#include "engine/algorithms/auto/improvement.h"
#include "engine/invariant.h"

namespace dynsub::engine {
namespace {

template <class Entries>
std::vector<Slot> slots_of(const Entries& entries) {
  std::vector<Slot> slots;
  slots.reserve(entries.size());
  for (const auto& entry : entries) slots.push_back(entry.slot);
  return slots;
}

}  // namespace

std::vector<Slot> Selection::members() const { return slots_of(members_); }

void Selection::consider(std::span<const Slot> slots, double value) {
  std::vector<Slot> passed_over(slots.begin(), slots.end());
  if (improves_on(value, value_)) {
    passed_over = members();
    set_.assign(slots);
    allowed_.assign(slots);
    note_change();
    members_.clear();
    for (const Slot slot : slots) members_.push_back({slot, set_.loss(slot), true});
  }
  std::erase_if(reserve_, [&](const Ranked& spare) { return set_.contains(spare.slot); });
  for (const Slot slot : passed_over) {
    if (!set_.contains(slot)) keep_in_reserve(slot, set_.gain(slot));
  }
}

void Selection::offer(Slot slot) {
  const double gain = set_.gain(slot);
  if (allowed_.allows(slot)) {
    if (gain > 0) return add(slot, gain);
  } else if (const auto weakest = weakest_making_room_for(slot)) {
    if (try_swap(slot, *weakest)) return;
  }
  keep_in_reserve(slot, gain);
}

// Losses are measured again only for whichever member looks weakest, until that one is current.
std::optional<Selection::Member> Selection::weakest_making_room_for(Slot slot) {
  while (true) {
    std::vector<Member> by_loss = members_;
    std::ranges::stable_sort(by_loss, std::greater(), &Member::loss);
    allowed_.assign(slots_of(by_loss));
    const auto room = allowed_.room_for(slot);
    if (!room) return std::nullopt;
    Member& weakest = *std::ranges::find(members_, by_loss.at(*room).slot, &Member::slot);
    if (weakest.is_current) return weakest;
    const double before = weakest.loss;
    weakest = {weakest.slot, set_.loss(weakest.slot), true};
    if (weakest.loss <= before) return weakest;
  }
}

bool Selection::try_swap(Slot slot, const Member& weakest) {
  if (context_.ground.singleton(slot) <= weakest.loss) return false;
  set_.remove(weakest.slot);
  const double gain = set_.gain(slot);
  if (gain <= 0 || !improves_on(value_ - weakest.loss + gain, value_)) {
    set_.add(weakest.slot);
    return false;
  }
  remove(weakest.slot);
  add(slot, gain);
  keep_in_reserve(weakest.slot, weakest.loss);
  return true;
}

bool Selection::erase(Slot slot) {
  if (!set_.contains(slot)) {
    std::erase_if(reserve_, [&](const Ranked& spare) { return spare.slot == slot; });
    return false;
  }
  remove(slot);
  refill();
  return true;
}

// Gains have risen by unknown amounts, so only the singleton values still bound them.
void Selection::refill() {
  const GroundSet& ground = context_.ground;
  std::ranges::stable_sort(reserve_, std::greater(),
                           [&](const Ranked& spare) { return ground.singleton(spare.slot); });
  Ranked best;
  for (Ranked& spare : reserve_) {
    if (ground.singleton(spare.slot) <= best.gain) break;
    spare.gain = set_.gain(spare.slot);
    if (spare < best && allowed_.allows(spare.slot)) best = spare;
  }
  if (best.slot == no_slot) return;
  std::erase_if(reserve_, [&](const Ranked& spare) { return spare.slot == best.slot; });
  add(best.slot, best.gain);
}

void Selection::add(Slot slot, double gain) {
  set_.add(slot);
  allowed_.push(slot);
  note_change();
  members_.push_back({slot, gain, true});
}

void Selection::remove(Slot slot) {
  set_.remove(slot);
  std::erase_if(members_, [&](const Member& member) { return member.slot == slot; });
  allowed_.assign(members());
  note_change();
}

void Selection::note_change() {
  for (Member& member : members_) member.is_current = false;
  value_ = set_.value();
  has_changed_ = true;
}

void Selection::keep_in_reserve(Slot slot, double gain) {
  if (std::ranges::find(reserve_, slot, &Ranked::slot) != reserve_.end()) return;
  reserve_.push_back({gain, context_.ground.sequence(slot), slot});
  constexpr std::size_t least_room = 16;
  if (reserve_.size() > 2 * members_.size() + least_room) {
    reserve_.erase(std::ranges::max_element(reserve_, std::less()));
  }
}

void Selection::transfer(const Archive& archive) {
  archive.section(Family::levels, "selection", members_);
  archive.section(Family::buckets, "reserve", reserve_);
  if (!archive.loading()) return;
  set_.assign(members());
  allowed_.assign(members());
  value_ = set_.value();
}

void Selection::describe(Structure& structure) const {
  ++structure.levels;
  structure.chosen += members_.size();
  structure.buckets += reserve_.empty() ? 0U : 1U;
  structure.candidates += reserve_.size();
}

void Selection::check_invariants() const {
  set_.check_invariants();
  invariant(set_.size() == size() && allowed_.size() == size() && value_ == set_.value(),
            "the selection's three views agree");
  for (const Member& member : members_) invariant(set_.contains(member.slot), "a member is chosen");
  for (const Ranked& spare : reserve_) {
    invariant(context_.ground.is_live(spare.slot) && !set_.contains(spare.slot),
              "the reserve holds live elements that are not chosen");
  }
}

}  // namespace dynsub::engine
