#pragma once

#include "engine/core/core.h"
#include "storage/disk/database.h"
#include "storage/format/records.h"
#include "storage/state/element_records.h"

namespace dynsub::storage {

/// Restores the checkpoint's elements in a new Core, and returns their tally. In a large store,
/// another thread reads and decodes the next records meanwhile.
[[nodiscard]] Tally load_elements(const Database& database, const Head& head, engine::Core& core,
                                  RecordChains& chains);

}  // namespace dynsub::storage
