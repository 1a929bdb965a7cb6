#pragma once

#include <cstddef>
#include <stop_token>

#include "storage/disk/connection.h"

namespace dynsub::storage {

/// Decides when RocksDB turns its log into table files, and when it compacts those.
class FlushScheduler {
 public:
  explicit FlushScheduler(Connection& connection) : connection_(connection) {}

  void note_write(std::size_t bytes, std::size_t keys) {
    constexpr std::size_t bytes_per_key = 64;  // More than a memtable adds to each.
    unflushed_bytes_ += bytes + keys * bytes_per_key;
  }

  /// Whether enough has been written that the caller should now `sync` and then `flush`. While the
  /// flush before is still running, it says no, up to a limit.
  [[nodiscard]] bool wants_flush() const;
  /// Waits a moment if that flush is holding up the next. So a writer that outruns it is slowed in
  /// many small steps, and not in one long pause.
  void keep_pace();
  /// Whether there has been a flush since RocksDB was last opened, and its threads can do another.
  [[nodiscard]] bool has_been_flushing() const;
  /// Starts a new RocksDB log, and has the old one turned into tables in the background.
  void flush();
  /// Compactions wait for this or for `flush`. So on a disk that is nearly full, a store that is
  /// opened to be purged does not first rewrite what it is about to drop.
  void allow_compactions();
  /// Rewrites all table files without what has been deleted, and removes the old ones. Every record
  /// of `emptied` must have been deleted, and that must have been synced. If it is stopped, some
  /// old files are left, and the database can be used as before.
  void compact_without(Column emptied, const std::stop_token& stop = {});
  /// Turns RocksDB's log into tables, and closes the connection.
  void flush_and_close();

 private:
  [[nodiscard]] bool is_full() const;

  // The caller of these has entered the connection.
  void reopen();
  void start_flush();
  void finish_flush();
  void keep_up(int most);
  void rewrite_tables(Column emptied);

  Connection& connection_;
  std::size_t unflushed_bytes_ = 0;
  bool has_flushed_ = false;
  bool may_compact_ = false;
};

}  // namespace dynsub::storage
