#pragma once

#include <optional>

#include "dynsub/overview.h"
#include "engine/core/core.h"
#include "storage/disk/database.h"
#include "storage/format/records.h"

namespace dynsub::storage {

/// For a checkpoint. It does no work for certificates.
[[nodiscard]] Summary summary_of(const engine::Core& core);

[[nodiscard]] Overview overview_of(const engine::Core& core);
/// That of a checkpoint, if that has a summary and its definitions can be read.
[[nodiscard]] std::optional<Overview> overview_of(const Database& database, const Head& head,
                                                  const Problem& first_problem);

}  // namespace dynsub::storage
