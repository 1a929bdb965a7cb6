#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "dynsub/solution.h"

namespace dynsub {

struct FeedOptions {
  /// Only this selection's entries. It need not exist now.
  std::optional<std::string> name{};
  /// That of the reader's last `Feed`. Any other in the store is the error `no_history`.
  std::optional<std::uint64_t> epoch{};
  /// Stop at the last update that is safe from power loss.
  bool synced = false;
  /// Stop at the end of the update that gives so many entries. 0 is no limit.
  std::size_t limit = 0;
};

/// A stretch of a store's feed of changes.
struct Feed {
  /// In the order of the updates, and within one update in that of the names.
  std::vector<FeedEntry> entries;
  Sequence sequence = 0;  ///< It is complete up to this update, so go on from here.
  Sequence synced = 0;    ///< No power loss can undo the updates up to this one.
  /// Tells this store from any other and from its backups, and changes wherever the picks may have
  /// changed with no update: at a *break*, such as a salvage or a rebuild.
  std::uint64_t epoch = 0;
  /// No epoch was given, and there was a break just after `since`. So the entries are right only
  /// for a reader whose snapshot came after the break.
  bool follows_break = false;
};

}  // namespace dynsub
