#include "storage/disk/flush_scheduler.h"

#include <rocksdb/convenience.h>
#include <rocksdb/db.h>

#include <algorithm>
#include <tuple>

#include "storage/disk/environment.h"

namespace dynsub::storage {
namespace {

// How many tables of one family may be waiting for a compaction before the writer waits too. Brief
// openings would never let one finish, so the first limit is the lower.
constexpr int most_tables_at_opening = 8;
constexpr int most_tables = 36;

}  // namespace

bool FlushScheduler::is_full() const {
  return unflushed_bytes_ >= connection_.folder().disk().flush_bytes && !is_exiting();
}

bool FlushScheduler::wants_flush() const {
  if (!is_full()) return false;
  const std::size_t enough = connection_.folder().disk().flush_bytes;
  const auto no_fork = connection_.enter();
  return unflushed_bytes_ >= enough + enough / 8 || connection_.env().flushes.rests_within({});
}

void FlushScheduler::keep_pace() {
  if (!is_full()) return;
  const auto no_fork = connection_.enter();
  std::ignore = connection_.env().flushes.rests_within(std::chrono::milliseconds(3));
}

bool FlushScheduler::has_been_flushing() const {
  const auto no_fork = connection_.enter();
  return has_flushed_ && !connection_.is_retired() && !is_exiting();
}

void FlushScheduler::allow_compactions() {
  if (may_compact_) return;
  const auto no_fork = connection_.enter();
  keep_up(most_tables_at_opening);
}

void FlushScheduler::keep_up(int most) {
  const bool in_lockstep = connection_.folder().disk().in_lockstep;
  may_compact_ = true;
  connection_.env().compactions.allow(!in_lockstep);
  const auto is_behind = [&](rocksdb::ColumnFamilyHandle* family) {
    std::string count;
    return connection_.db().GetProperty(family, "rocksdb.num-files-at-level0", &count) &&
           std::stoi(count) > most;
  };
  if (in_lockstep || std::ranges::any_of(connection_.handles(), is_behind))
    connection_.env().compactions.finish();
  connection_.check_write({}, "rewrite the table files");
}

void FlushScheduler::start_flush() {
  if (connection_.is_retired()) return reopen();  // Opening turns the log into tables.
  finish_flush();
  rocksdb::FlushOptions options;
  options.wait = false;
  connection_.check_write(connection_.db().Flush(options, connection_.handles()),
                          "write table files");
  unflushed_bytes_ = 0;
  has_flushed_ = true;
}

void FlushScheduler::finish_flush() {
  connection_.env().flushes.finish();
  connection_.check_write({}, "write table files");
}

void FlushScheduler::flush() {
  const auto no_fork = connection_.enter();
  start_flush();
  if (connection_.folder().disk().in_lockstep) finish_flush();
  keep_up(most_tables);
}

void FlushScheduler::flush_and_close() {
  {
    const auto no_fork = connection_.enter();
    start_flush();
    finish_flush();
  }
  connection_.close();
}

void FlushScheduler::compact_without(Column emptied, const std::stop_token& stop) {
  const auto no_fork = connection_.enter();
  if (connection_.is_retired()) reopen();
  try {
    const std::stop_callback cancel(
        stop, [this] { rocksdb::CancelAllBackgroundWork(&connection_.db()); });
    rewrite_tables(emptied);
  } catch (const Error&) {
    if (!stop.stop_requested()) throw;
    connection_.retire();
    return connection_.check_write({}, "rewrite the table files");
  }
  reopen();  // The old MANIFEST, with the keys that it names, goes only now.
}

void FlushScheduler::rewrite_tables(Column emptied) {
  connection_.env().compactions.allow(false);
  if (may_compact_) connection_.env().compactions.finish();
  // Most of that family's tables can go unread, which makes room for the rest of the work.
  connection_.check_write(
      rocksdb::DeleteFilesInRange(&connection_.db(), connection_.handle(emptied), nullptr, nullptr),
      "remove table files");
  start_flush();
  finish_flush();
  connection_.env().compactions.finish();
  rocksdb::CompactionOptions options;
  options.compression = rocksdb::kDisableCompressionOption;  // That is, as the family has it.
  options.output_file_size_limit = rocksdb::ColumnFamilyOptions().target_file_size_base;
  for (auto* family : connection_.handles()) {
    rocksdb::ColumnFamilyMetaData found;
    connection_.db().GetColumnFamilyMetaData(family, &found);
    std::vector<std::string> tables;
    for (const auto& level : found.levels) {
      for (const auto& table : level.files) tables.push_back(table.name);
    }
    if (tables.empty()) continue;
    const rocksdb::Status status =
        connection_.db().CompactFiles(options, family, tables, found.levels.back().level);
    connection_.env().compactions.finish();
    connection_.check_write(status, "rewrite the table files");
  }
}

void FlushScheduler::reopen() {
  connection_.reopen();
  has_flushed_ = may_compact_ = false;
  unflushed_bytes_ = 0;
}

}  // namespace dynsub::storage
