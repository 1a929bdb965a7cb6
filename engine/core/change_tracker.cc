#include "engine/core/change_tracker.h"

#include "engine/core/selection_reader.h"

namespace dynsub::engine {

Changes ChangeTracker::take(const Core& core, const std::string& name,
                            const std::optional<std::string>& group) {
  const SelectionReader reader(core, name, group);
  const Collection& collection = core.collection();
  const auto entry = seen_.try_emplace({name, group}).first;
  Seen& seen = entry->second;
  Seen now{{},
           {reader.selection().definition().number, reader.selection().changes(),
            collection.last_version()}};
  Changes changes;
  if (!seen.ids.empty() && seen.counts == now.counts) return changes;
  for (const Handle handle : reader.picks()) {
    if (seen.ids.erase(collection.version(handle)) == 0)
      changes.entered.emplace_back(collection.id_text(handle));
    now.ids.emplace(collection.version(handle), collection.id_text(handle));
  }
  for (auto& gone : seen.ids) changes.left.push_back(std::move(gone.second));
  seen = std::move(now);
  if (seen.ids.empty()) seen_.erase(entry);
  return changes;
}

}  // namespace dynsub::engine
