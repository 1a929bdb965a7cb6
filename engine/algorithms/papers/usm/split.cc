#include "engine/algorithms/papers/usm/split.h"

#include <algorithm>

#include "engine/base/invariant.h"

namespace dynsub::engine {

ExtendedHalf::ExtendedHalf(Context& context, Answers& answers, Answer answer)
    : answers_(answers), answer_(answer), double_greedy_(context), random_(context.open_stream()) {}

void ExtendedHalf::add_open(Slot slot) {
  forget_extension();
  open_.push_back(slot);
}

bool ExtendedHalf::erase(Slot slot) {
  forget_extension();
  set_in_half(slot, false);
  return std::erase(open_, slot) > 0;
}

void ExtendedHalf::clear() {
  forget_extension();
  open_.clear();
  const std::vector<Slot> half = double_greedy_.base().members();
  for (auto slot = half.rbegin(); slot != half.rend(); ++slot) set_in_half(*slot, false);
}

std::vector<Slot> ExtendedHalf::solve(std::span<const Slot> slots) {
  return double_greedy_.extend(slots, random_, /*take_ties=*/true).added;
}

void ExtendedHalf::draw_from(std::span<const Slot> stable) {
  for (const Slot slot : stable) {
    if (random_.chance(0.5)) set_in_half(slot, true);
  }
}

double ExtendedHalf::extend() {
  if (std::exchange(is_stale_, false)) {
    extension_ = double_greedy_.extend(open_, random_, /*take_ties=*/true);
    for (const Slot slot : extension_.added) answers_.set(slot, answer_, true);
  }
  return extension_.value;
}

void ExtendedHalf::set_in_half(Slot slot, bool member) {
  double_greedy_.set_in_base(slot, member);
  answers_.set(slot, answer_, member);
}

void ExtendedHalf::forget_extension() {
  for (const Slot slot : extension_.added) answers_.set(slot, answer_, false);
  extension_.added.clear();
  is_stale_ = true;
}

void ExtendedHalf::transfer(const Archive& archive) {
  std::vector<Slot> half = double_greedy_.base().members();
  archive.section(Family::buckets, "half", half);
  archive.section(Family::buffers, "open", open_);
  archive.section(Family::levels, "extension", extension_.added, extension_.value, random_);
  if (!archive.loading()) return;
  for (const Slot slot : half) set_in_half(slot, true);
  for (const Slot slot : extension_.added) answers_.set(slot, answer_, true);
}

void ExtendedHalf::describe(Structure& structure) const {
  ++structure.levels;
  ++structure.buckets;
  structure.chosen += extension_.added.size();
  structure.candidates += double_greedy_.base().size();
  structure.buffered += open_.size();
}

void ExtendedHalf::check_invariants() const {
  double_greedy_.base().check_invariants();
  invariant(!is_stale_, "Extend runs after every update");
  for (const Slot slot : open_) {
    invariant(!double_greedy_.base().contains(slot), "the half is of the stable part");
  }
  for (const Slot slot : extension_.added) {
    invariant(std::ranges::find(open_, slot) != open_.end(), "the extension is of the open part");
  }
}

Split::Split(Context& context, Answers& answers)
    : answers_(answers), offline_(context), half_(context, answers, Answer::extended) {}

void Split::rebuild(std::span<const Slot> stable, std::span<const Slot> open) {
  half_.clear();
  for (const Slot slot : offline_.members()) answers_.set(slot, Answer::offline, false);
  const std::vector<Slot> solved = half_.solve(stable);
  for (const Slot slot : solved) answers_.set(slot, Answer::offline, true);
  offline_.assign(solved);
  half_.draw_from(stable);
  for (const Slot slot : open) half_.add_open(slot);
}

bool Split::erase(Slot slot) {
  offline_.remove(slot);
  answers_.set(slot, Answer::offline, false);
  return half_.erase(slot);
}

void Split::transfer(const Archive& archive) {
  archive.section(Family::levels, "offline", offline_);
  half_.transfer(archive);
  if (!archive.loading()) return;
  for (const Slot slot : offline_.members()) answers_.set(slot, Answer::offline, true);
}

void Split::describe(Structure& structure) const {
  ++structure.levels;
  structure.chosen += offline_.size();
  half_.describe(structure);
}

void Split::check_invariants() const {
  offline_.check_invariants();
  half_.check_invariants();
  for (const Slot slot : open()) {
    invariant(!offline_.contains(slot), "the offline answer is of the stable part");
  }
}

}  // namespace dynsub::engine
