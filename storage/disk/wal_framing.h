#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

// A file of RocksDB's log is blocks of fragments, and a fragment is a write or a part of one.

namespace dynsub::storage {

inline constexpr std::size_t wal_block_bytes = 32768;

/// The only types that a store writes.
enum FragmentType : unsigned char { whole_write = 1, first_part, middle_part, last_part };

/// A CRC (4 bytes), a length (2) and a type.
struct FragmentHeader {
  static constexpr std::size_t bytes = 7;
  static constexpr std::size_t type_at = 6;

  explicit FragmentHeader(const char* start) : type(static_cast<FragmentType>(start[type_at])) {
    std::memcpy(&length, start + 4, sizeof length);
  }

  std::uint16_t length = 0;  ///< Of what follows the header.
  FragmentType type;
};

}  // namespace dynsub::storage
