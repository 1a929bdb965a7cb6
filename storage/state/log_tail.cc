#include "storage/state/log_tail.h"

#include <utility>

#include "storage/disk/wal_framing.h"
#include "storage/format/keys.h"
#include "storage/format/wal_reader.h"

namespace dynsub::storage {

// The size is taken last, so a file that the writer has left is read to its end.
void LogTail::read_into(Database& database) {
  const bool is_newest = wal_.is_newest();
  const std::uint64_t size = wal_.size();
  has_ended_ = has_ended_ || !is_newest || size < known_;
  if (size <= known_) return;
  const std::uint64_t start = known_ - known_ % wal_block_bytes;
  for (WalWrite& write : WalReader().read(wal_.read(start, size), known_ - start)) {
    if (write.is_after_damage) {
      has_ended_ = true;
      return;
    }
    for (WalEntry& entry : write.entries) {
      if (entry.column == Column::log && entry.record) {
        database.followed[key_number(entry.key)] = *std::move(entry.record);
      } else {
        has_ended_ = true;
      }
    }
    known_ = start + write.end;
  }
}

}  // namespace dynsub::storage
