#include "engine/core/pick_tracker.h"

#include <algorithm>
#include <utility>

namespace dynsub::engine {

PickTracker::PickTracker(const Context& context, std::span<const Slot> selection,
                         std::optional<std::string> group)
    : context_(context), group_(std::move(group)) {
  for (const Slot slot : selection) picks_.insert(slot);
}

void PickTracker::toggle(Slot slot) {
  const bool enters = !picks_.erase(slot) && picks_.insert(slot);
  (enters ? entered_ : left_).emplace_back(context_.ground.id_text(slot));
  enters ? renewed_.push_back(slot) : ended_.push_back(context_.ground.sequence(slot));
}

void PickTracker::note_edit(Slot slot) {
  if (picks_.contains(slot)) renewed_.push_back(slot);
}

void PickTracker::note_removal(Slot slot) {
  if (picks_.contains(slot)) toggle(slot);
}

void PickTracker::note(const Moved& moved, const Algorithm& algorithm) {
  has_other_picks_ = has_other_picks_ || moved.others != Moved::Others::unchanged;
  if (moved.others != Moved::Others::unknown) {
    for (const Slot slot : moved.slots) toggle(slot);
    return;
  }
  // Those that stay are taken out for a moment, which leaves the others.
  std::vector<Slot> staying;
  std::vector<Slot> moving;
  for (const Slot slot : algorithm.selection())
    (picks_.erase(slot) ? staying : moving).push_back(slot);
  moving.insert(moving.end(), picks_.slots().begin(), picks_.slots().end());
  for (const Slot slot : moving) toggle(slot);
  for (const Slot slot : staying) picks_.insert(slot);
}

void PickTracker::write(Journal& journal, const std::string& name, const Algorithm& algorithm) {
  Journal::Touch& touch = journal.touch(place_, name, group_);
  if (!has_other_picks_ && renewed_.empty() && ended_.empty()) return;
  // Once the steps outnumber the picks, it is less work to copy those.
  touch.has_other_picks = std::exchange(has_other_picks_, false) || touch.has_other_picks ||
                          touch.steps.size() > picks_.size();
  touch.steps.insert(touch.steps.end(), ended_.begin(), ended_.end());
  for (const Slot slot : renewed_) {
    if (touch.has_other_picks || !picks_.contains(slot)) continue;
    const std::optional<std::uint64_t> precedence = algorithm.precedence(slot);
    touch.has_other_picks = !precedence;
    touch.steps.emplace_back(Pick(context_, slot, precedence.value_or(0)));
  }
  if (touch.has_other_picks) touch.steps.clear();
  renewed_.clear();
  ended_.clear();
  if (entered_.empty() && left_.empty()) return;
  journal.add({{context_.ground.collection().log.sequence, name, group_,
                std::exchange(entered_, {}), std::exchange(left_, {})}});
}

bool PickTracker::agrees_with(std::span<const Slot> selection) const {
  return selection.size() == picks_.size() &&
         std::ranges::all_of(selection, [&](Slot slot) { return picks_.contains(slot); });
}

}  // namespace dynsub::engine
