#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

// A killed store of format 3 may have the newest records of its log in the file SPOOL alone. That
// file was overwritten in place and never synced, so it may also hold old records and torn ones,
// and a reader must go by their keys and their checksums. Nothing here writes one.

namespace dynsub::storage {

inline constexpr const char* spool_name = "SPOOL";
inline constexpr std::size_t spool_bytes = std::size_t{64} << 10U;

struct SpoolEntry {
  std::string_view key;  ///< Eight bytes.
  std::string_view record;
};

/// Cuts the bytes of a spool apart, for as long as they look like entries.
[[nodiscard]] std::vector<SpoolEntry> spool_entries(std::string_view bytes);

}  // namespace dynsub::storage
