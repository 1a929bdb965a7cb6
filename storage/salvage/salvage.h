#pragma once

#include "dynsub/store.h"
#include "storage/disk/folder.h"

namespace dynsub::storage {

/// See `Store::salvage`. `expected`, if given, must be the stored problem.
[[nodiscard]] Salvage salvage(Folder folder, const Problem* expected, const StoreOptions& options);

}  // namespace dynsub::storage
