#include "engine/core/change_tracker.h"

#include <utility>

#include "engine/core/selector.h"

namespace dynsub::engine {

Changes ChangeTracker::take(const Selector& selector) {
  Changes changes;
  const Collection& collection = selector.view().collection();
  const std::pair counts(selector.counters().changes, collection.last_version());
  if (seen_counts_ == counts) return changes;
  std::map<Sequence, std::string> now;
  for (const Handle handle : selector.selection()) {
    if (seen_.erase(collection.version(handle)) == 0)
      changes.entered.emplace_back(collection.id_text(handle));
    now.emplace(collection.version(handle), collection.id_text(handle));
  }
  for (auto& gone : seen_) changes.left.push_back(std::move(gone.second));
  seen_ = std::move(now);
  seen_counts_ = counts;
  return changes;
}

}  // namespace dynsub::engine
