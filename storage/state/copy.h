#pragma once

#include "storage/disk/permissions.h"
#include "storage/state/recovery.h"

namespace dynsub::storage {

/// What a copy is made from.
struct Original {
  const Folder& folder;  ///< For its permissions.
  const State& state;
  const Database& database;  ///< For its log.
  Sequence history_from;     ///< The first update of that log to copy.
};

/// Makes a store in `to`, which must be vacant, and which counts as vacant until the store is
/// complete. If that fails, it removes what it has written.
void write_copy(const Original& original, Folder to, bool compress,
                CopyPermissions::Rule rule = CopyPermissions::Rule::no_wider);

/// See `Store::backup`.
void back_up(const Folder& folder, const Database& database, const State& state, Folder to,
             const BackupOptions& options);

}  // namespace dynsub::storage
