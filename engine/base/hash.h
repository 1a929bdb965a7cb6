#pragma once

#include <cstdint>
#include <string_view>

#include "dynsub/element.h"
#include "engine/base/updates.h"

namespace dynsub::engine {

/// XXH3, 64 bits.
[[nodiscard]] std::uint64_t hash_bytes(std::string_view bytes, std::uint64_t seed = 0);

/// The same, of two little-endian words.
[[nodiscard]] std::uint64_t hash_words(std::uint64_t first, std::uint64_t second,
                                       std::uint64_t seed);

/// Extends the hash of a history, `so_far`, by one update.
[[nodiscard]] std::uint64_t hash_update(UpdateRef update, std::uint64_t so_far);

/// The same for the insertion of this element, which need not be copied into an update.
[[nodiscard]] std::uint64_t hash_insertion(const Element& element, std::uint64_t so_far);

}  // namespace dynsub::engine
