#pragma once

#include <map>
#include <set>

#include "engine/core/core.h"
#include "storage/disk/database.h"
#include "storage/format/records.h"

namespace dynsub::storage {

/// Keeps a record of each selection's definition, as the update that made it and under that one's
/// number. The first problem has its own record, so the number 0 is for a drop of it.
class DefinitionRecords {
 public:
  /// Restores them to a new Core. Throws `damaged` unless they have this tally.
  void load(const Database& database, const Tally& expected, engine::Core& core);
  /// Adds to `changes` all that has changed, and from then on takes that for written.
  void prepare(const engine::Core& core, Database::Changes& changes, Tally& tally);

 private:
  std::set<Sequence> written_;
};

/// Those that can be read, by their numbers.
[[nodiscard]] std::map<Sequence, AnyUpdate> readable_definitions(const Database& database);

}  // namespace dynsub::storage
