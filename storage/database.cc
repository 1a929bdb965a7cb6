#include "storage/database.h"

#include <rocksdb/db.h>
#include <rocksdb/env.h>
#include <rocksdb/table.h>

#include <cstdarg>
#include <utility>

namespace dynsub::storage {
namespace {

// After a power loss, RocksDB goes on to its next log file even if the one before lost its end,
// which would leave a hole in the history. So RocksDB must never start a log of its own accord:
// its limits are set out of reach, and `flush` is called, after a sync, at this size.
constexpr std::size_t flush_bytes = std::size_t{16} << 20U;
constexpr std::size_t bytes_per_key = 64;  // More than a memtable adds to each.

// RocksDB's own diary would be one more file for a reader to create, and errors reach the caller.
class NoLogger final : public rocksdb::Logger {
 public:
  using Logger::Logv;
  void Logv(const char* /*format*/, va_list /*arguments*/) override {}
};

rocksdb::DBOptions database_options(const Folder& folder, Database::Access access) {
  rocksdb::DBOptions options;
  options.env = folder.env();
  options.create_if_missing = access == Database::Access::create;
  options.create_missing_column_families = options.create_if_missing;
  options.info_log = std::make_shared<NoLogger>();
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;
  options.max_file_opening_threads = 1;
  options.allow_fallocate = false;  // Or a tiny store takes 70 MiB.
  options.max_total_wal_size = 4 * flush_bytes;
  options.wal_bytes_per_sync = flush_bytes / 16;
  options.allow_concurrent_memtable_write = false;
  options.max_bgerror_resume_count = 0;
  // A power loss can leave rubbish at the end of the log, and only this mode opens then. What it
  // drops is held against the high-water mark before a writer may touch the folder.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kPointInTimeRecovery;
  return options;
}

std::vector<rocksdb::ColumnFamilyDescriptor> column_descriptors() {
  rocksdb::BlockBasedTableOptions table;
  table.block_size = std::size_t{32} << 10U;  // Everything is read in order, and once.
  table.no_block_cache = true;

  rocksdb::ColumnFamilyOptions options;
  options.write_buffer_size = 4 * flush_bytes;
  options.compression = rocksdb::kLZ4Compression;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));

  std::vector<rocksdb::ColumnFamilyDescriptor> descriptors;
  descriptors.reserve(column_names.size());
  for (const std::string_view name : column_names) {
    descriptors.emplace_back(std::string(name), options);
  }
  return descriptors;
}

}  // namespace

Database::Changes::Changes(const Database& database)
    : database_(database), batch_(std::make_unique<rocksdb::WriteBatch>()) {}

Database::Changes::~Changes() = default;

void Database::Changes::put(Column column, std::string_view key, std::string_view value) {
  database_.folder_.check(batch_->Put(database_.handle(column), key, value), "prepare a write");
}

void Database::Changes::erase(Column column, std::string_view key) {
  // Keys of these two are written once, and a single delete vanishes when it meets its record.
  const bool is_written_once = column == Column::log || column == Column::elements;
  auto* family = database_.handle(column);
  database_.folder_.check(
      is_written_once ? batch_->SingleDelete(family, key) : batch_->Delete(family, key),
      "prepare a write");
}

Database::Database(Folder folder, Access access) : folder_(std::move(folder)) {
  const rocksdb::DBOptions options = database_options(folder_, access);
  const auto columns = column_descriptors();
  const std::string path = folder_.path();
  rocksdb::DB* db = nullptr;
  rocksdb::Status status;
  if (access == Access::secondary) {
    status = rocksdb::DB::OpenAsSecondary(options, path, path, columns, &handles_, &db);
  } else if (access == Access::read) {
    status = rocksdb::DB::OpenForReadOnly(options, path, columns, &handles_, &db);
  } else {
    status = rocksdb::DB::Open(options, path, columns, &handles_, &db);
  }
  folder_.check(status, "open the database");
  db_.reset(db);
}

Database::~Database() {
  for (auto* family : handles_) db_->DestroyColumnFamilyHandle(family).PermitUncheckedError();
}

std::optional<std::string> Database::get(Column column, std::string_view key) const {
  std::string value;
  const rocksdb::Status status = db_->Get({}, handle(column), key, &value);
  if (status.IsNotFound()) return std::nullopt;
  folder_.check(status, "read the database");
  return value;
}

std::optional<std::string> Database::last_key(Column column) const {
  const std::unique_ptr<rocksdb::Iterator> record(db_->NewIterator({}, handle(column)));
  record->SeekToLast();
  folder_.check(record->status(), "read the database");
  if (!record->Valid()) return std::nullopt;
  return record->key().ToString();
}

void Database::scan(Column column, std::string_view first, const Visitor& visit) const {
  const std::unique_ptr<rocksdb::Iterator> record(db_->NewIterator({}, handle(column)));
  for (record->Seek(first); record->Valid(); record->Next()) {
    if (!visit(record->key().ToStringView(), record->value().ToStringView())) break;
  }
  folder_.check(record->status(), "read the database");
}

void Database::verify_checksums() const {
  folder_.check(db_->VerifyChecksum(), "verify the table files");
}

void Database::put(Column column, std::string_view key, std::string_view value) {
  unflushed_bytes_ += key.size() + value.size() + bytes_per_key;
  folder_.check(db_->Put({}, handle(column), key, value), "write to the log");
}

void Database::write(const Changes& changes) {
  unflushed_bytes_ += changes.batch_->GetDataSize() + changes.batch_->Count() * bytes_per_key;
  folder_.check(db_->Write({}, changes.batch_.get()), "write a checkpoint");
}

void Database::sync() { folder_.check(db_->SyncWAL(), "sync the log"); }

bool Database::wants_flush() const { return unflushed_bytes_ >= flush_bytes; }

void Database::flush() {
  rocksdb::FlushOptions options;
  options.wait = false;
  folder_.check(db_->Flush(options, handles_), "write table files");
  unflushed_bytes_ = 0;
}

}  // namespace dynsub::storage
