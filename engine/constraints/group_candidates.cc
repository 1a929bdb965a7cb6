#include "engine/constraints/group_candidates.h"

#include <algorithm>
#include <utility>

namespace dynsub::engine {

GroupCandidates::GroupCandidates(const GroupLimits& stated) {
  for (const auto& [group, least] : stated) rolls_[group].stated = least;
}

GroupCandidates::Roll* GroupCandidates::roll_of(const GroundSet& ground, Slot slot) {
  if (ground.is_given(slot)) return nullptr;
  const auto found = rolls_.find(ground.names().text(ground.group(slot)));
  return found == rolls_.end() ? nullptr : &found->second;
}

void GroupCandidates::add(const GroundSet& ground, Slot slot) {
  Roll* const roll = roll_of(ground, slot);
  if (roll == nullptr) return;
  may_differ_ = may_differ_ || roll->members.size() < roll->stated;
  roll->members.emplace_hint(roll->members.end(), ground.sequence(slot), slot);
}

void GroupCandidates::remove(const GroundSet& ground, Slot slot) {
  Roll* const roll = roll_of(ground, slot);
  if (roll == nullptr) return;
  roll->members.erase(ground.sequence(slot));
  may_differ_ = may_differ_ || roll->members.size() < roll->stated;
}

bool GroupCandidates::update(GroupLimits& minimums) {
  if (!std::exchange(may_differ_, false)) return false;
  bool differs = false;
  for (const auto& [group, roll] : rolls_) {
    const std::size_t least = std::min(roll.stated, roll.members.size());
    differs = std::exchange(minimums[group], least) != least || differs;
  }
  return differs;
}

}  // namespace dynsub::engine
