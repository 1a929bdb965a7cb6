#pragma once

#include <cstdint>

#include "storage/disk/database.h"
#include "storage/disk/newest_wal.h"

namespace dynsub::storage {

/// Reads the batches that a writer logs, at the cost of those alone. Opening the database again
/// would read all of RocksDB's log. Make it just before that opening, so that it misses nothing.
class LogTail {
 public:
  explicit LogTail(const Folder& folder) : wal_(folder), known_(wal_.size()) {}

  /// Adds the new ones to `Database::followed`.
  void read_into(Database& database);
  /// Whether there has been more than those, such as a checkpoint, another file or rubbish. Only a
  /// new opening shows that.
  [[nodiscard]] bool has_ended() const { return has_ended_; }

 private:
  NewestWal wal_;
  std::uint64_t known_;  // Bytes.
  bool has_ended_ = false;
};

}  // namespace dynsub::storage
