#include "engine/constraints/group_candidates.h"

#include <algorithm>
#include <utility>

namespace dynsub::engine {

GroupCandidates::GroupCandidates(const GroupLimits& stated) {
  for (const auto& [group, least] : stated) groups_[group].stated = least;
}

GroupCandidates::Group* GroupCandidates::group_of(const View& ground, Slot slot) {
  if (ground.is_given(slot)) return nullptr;
  const auto found = groups_.find(ground.names().text(ground.group(slot)));
  return found == groups_.end() ? nullptr : &found->second;
}

void GroupCandidates::add(const View& ground, Slot slot) {
  Group* const group = group_of(ground, slot);
  if (group == nullptr) return;
  may_differ_ = may_differ_ || group->members.size() < group->stated;
  group->members.emplace_hint(group->members.end(), ground.sequence(slot), slot);
}

void GroupCandidates::remove(const View& ground, Slot slot) {
  Group* const group = group_of(ground, slot);
  if (group == nullptr) return;
  group->members.erase(ground.sequence(slot));
  may_differ_ = may_differ_ || group->members.size() < group->stated;
}

bool GroupCandidates::update(GroupLimits& minimums) {
  if (!std::exchange(may_differ_, false)) return false;
  bool differs = false;
  for (const auto& [name, group] : groups_) {
    const std::size_t least = std::min(group.stated, group.members.size());
    differs = std::exchange(minimums[name], least) != least || differs;
  }
  return differs;
}

}  // namespace dynsub::engine
