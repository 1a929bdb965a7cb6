#include "storage/disk/options.h"

#include <rocksdb/convenience.h>
#include <rocksdb/env.h>
#include <rocksdb/memtablerep.h>
#include <rocksdb/table.h>

#include <algorithm>
#include <cstdarg>

namespace dynsub::storage {
namespace {

// After a power loss, RocksDB goes on to its next log file even if the one before lost its end,
// which would leave a hole in the history. So RocksDB must never start a log of its own accord:
// its limits are set out of reach, and `flush` is called, after a sync, at a much smaller size.
constexpr std::size_t out_of_reach = 4 * Disk().flush_bytes;

// RocksDB's own diary would be one more file for a reader to create, and errors reach the caller.
class NoLogger final : public rocksdb::Logger {
 public:
  using Logger::Logv;
  void Logv(const char* /*format*/, va_list /*arguments*/) override {}
};

}  // namespace

rocksdb::CompressionType compression_among(std::span<const rocksdb::CompressionType> supported) {
  return std::ranges::count(supported, rocksdb::kLZ4Compression) > 0 ? rocksdb::kLZ4Compression
                                                                     : rocksdb::kNoCompression;
}

rocksdb::DBOptions database_options(rocksdb::Env& env, Connection::Access access) {
  rocksdb::DBOptions options;
  options.env = &env;
  options.create_if_missing =
      access == Connection::Access::create || access == Connection::Access::repair;
  options.create_missing_column_families = options.create_if_missing;
  options.info_log = std::make_shared<NoLogger>();
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;
  options.db_host_id = "";  // Or every table file would name this machine.
  options.max_file_opening_threads = 1;
  options.allow_fallocate = false;  // Or a tiny store takes 70 MiB.
  options.max_total_wal_size = out_of_reach;
  options.wal_bytes_per_sync = std::size_t{1} << 20U;
  options.max_manifest_file_size = std::size_t{1} << 17U;
  options.allow_concurrent_memtable_write = false;
  options.max_bgerror_resume_count = 0;
  // A power loss can leave rubbish at the end of the log, and only the second mode opens then. What
  // it drops is held against the high-water mark before a writer may touch the folder.
  options.wal_recovery_mode = access == Connection::Access::read
                                  ? rocksdb::WALRecoveryMode::kTolerateCorruptedTailRecords
                                  : rocksdb::WALRecoveryMode::kPointInTimeRecovery;
  return options;
}

std::vector<rocksdb::ColumnFamilyDescriptor> column_descriptors(Connection::Access access,
                                                                bool compress) {
  rocksdb::BlockBasedTableOptions table;
  table.block_size = std::size_t{32} << 10U;  // Everything is read in order, and once.
  table.no_block_cache = true;
  // Later releases of RocksDB default to formats that 7.8 cannot read.
  table.format_version = 5;
  table.checksum = rocksdb::kXXH3;

  rocksdb::ColumnFamilyOptions options;
  options.write_buffer_size = out_of_reach;
  options.compression =
      compress ? compression_among(rocksdb::GetSupportedCompressions()) : rocksdb::kNoCompression;
  // Keys ascend, so levelled compaction would only move files down, and a store that is opened
  // often would gather thousands of them.
  options.compaction_style = rocksdb::kCompactionStyleUniversal;
  // A write must never wait for a compaction, which may be held back or stopped. `Database` keeps
  // the number of files down itself.
  options.level0_slowdown_writes_trigger = options.level0_stop_writes_trigger = 1 << 20;
  options.soft_pending_compaction_bytes_limit = options.hard_pending_compaction_bytes_limit = 0;
  // Nothing is looked up while a store is written, so its memtables can be plain lists.
  if (access != Connection::Access::repair)
    options.memtable_factory = std::make_shared<rocksdb::VectorRepFactory>();
  options.disable_auto_compactions = access == Connection::Access::repair;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));

  std::vector<rocksdb::ColumnFamilyDescriptor> descriptors;
  descriptors.reserve(column_names.size());
  for (const std::string_view name : column_names) {
    descriptors.emplace_back(std::string(name), options);
  }
  // Opening reads only the end of the log, so its tables are merged just to keep their number down.
  descriptors[index(Column::log)].options.level0_file_num_compaction_trigger = 16;
  return descriptors;
}

}  // namespace dynsub::storage
