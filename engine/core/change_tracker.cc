#include "engine/core/change_tracker.h"

#include <utility>

#include "engine/core/core.h"
#include "engine/ground/collection.h"

namespace dynsub::engine {

Changes ChangeTracker::take(const Core& core) {
  Changes changes;
  if (changes_seen_ == core.counters().changes) return changes;
  const GroundSet& ground = core.ground();
  std::map<Sequence, std::string> now;
  for (const Slot slot : core.selection()) {
    if (seen_.erase(ground.sequence(slot)) == 0) changes.entered.emplace_back(ground.id_text(slot));
    now.emplace(ground.sequence(slot), ground.id_text(slot));
  }
  for (auto& gone : seen_) changes.left.push_back(std::move(gone.second));
  seen_ = std::move(now);
  changes_seen_ = core.counters().changes;
  return changes;
}

}  // namespace dynsub::engine
