#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "storage/disk/column.h"

namespace dynsub::storage {

struct WalEntry {
  Column column;
  std::string key;
  std::optional<std::string> record;  ///< Absent for a deletion.
};

/// One atomic write: a batch of the log, or a checkpoint.
struct WalWrite {
  std::vector<WalEntry> entries;  ///< Every record here has passed its checksum.
  bool is_after_damage = false;   ///< This write or an earlier one is not whole.
  std::size_t end = 0;            ///< Among the bytes that were read.
};

/// Takes what it can from RocksDB's log files. RocksDB itself gives up on the rest of a block, or
/// of a file, at the first bad byte. A store's records have checksums of their own, so here damage
/// costs only the records that it touches.
class WalReader {
 public:
  /// Call for each file, oldest first, or for one from the start of some block on. It leaves out
  /// the writes that end within the first `known` bytes. Any bytes are safe.
  std::vector<WalWrite> read(std::string_view bytes, std::size_t known = 0);

 private:
  WalWrite decode(std::string_view batch);

  std::optional<std::uint64_t> next_number_;  // RocksDB numbers the entries that it writes.
  bool is_damaged_ = false;
};

}  // namespace dynsub::storage
