#include "engine/core/change_tracker.h"

#include <utility>

#include "engine/core/selector.h"

namespace dynsub::engine {

Changes ChangeTracker::take(const Selector& selector) {
  Changes changes;
  if (changes_seen_ == selector.counters().changes) return changes;
  const Collection& collection = selector.view().collection();
  std::map<Sequence, std::string> now;
  for (const Handle handle : selector.selection()) {
    if (seen_.erase(collection.sequence(handle)) == 0)
      changes.entered.emplace_back(collection.id_text(handle));
    now.emplace(collection.sequence(handle), collection.id_text(handle));
  }
  for (auto& gone : seen_) changes.left.push_back(std::move(gone.second));
  seen_ = std::move(now);
  changes_seen_ = selector.counters().changes;
  return changes;
}

}  // namespace dynsub::engine
