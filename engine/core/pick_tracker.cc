#include "engine/core/pick_tracker.h"

#include <algorithm>
#include <utility>

namespace dynsub::engine {

PickTracker::PickTracker(const View& view, std::span<const Slot> selection,
                         std::optional<std::string> group)
    : view_(view), group_(std::move(group)) {
  for (const Slot slot : selection) picks_.insert(slot);
}

void PickTracker::toggle(Slot slot) {
  const bool enters = !picks_.erase(slot) && picks_.insert(slot);
  (enters ? entered_ : left_).emplace_back(view_.id_text(slot));
  has_other_picks_ = true;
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

void PickTracker::write(Journal& journal, const std::string& name) {
  Journal::Touch& touch = journal.touch(place_, name, group_);
  if (!std::exchange(has_other_picks_, false)) return;
  touch.has_other_picks = true;
  if (entered_.empty() && left_.empty()) return;
  journal.add({{view_.collection().log.sequence, name, group_, std::exchange(entered_, {}),
                std::exchange(left_, {})}});
}

bool PickTracker::agrees_with(std::span<const Slot> selection) const {
  return selection.size() == picks_.size() &&
         std::ranges::all_of(selection, [&](Slot slot) { return picks_.contains(slot); });
}

}  // namespace dynsub::engine
