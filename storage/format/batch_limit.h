#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "dynsub/element.h"
#include "engine/base/updates.h"

namespace dynsub::storage {

/// RocksDB takes no record of 4 GiB, and Cap'n Proto no field of 512 MiB.
inline constexpr std::uint64_t most_batch_bytes = (std::uint64_t{1} << 32U) - (1U << 20U);
inline constexpr std::size_t most_bookmark_bytes = (std::size_t{1} << 29U) - 1;

/// Throws `invalid_update`, at the first update that is too much, unless the batch is sure to fit
/// one record. The updates must be valid. It copies nothing.
void require_fit(engine::Updates updates, std::optional<std::string_view> bookmark,
                 std::uint64_t most_bytes = most_batch_bytes);

}  // namespace dynsub::storage
