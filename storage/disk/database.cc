#include "storage/disk/database.h"

#include <rocksdb/convenience.h>
#include <rocksdb/db.h>
#include <rocksdb/utilities/debug.h>

#include <set>
#include <utility>

#include "storage/disk/environment.h"
#include "storage/disk/spool.h"

namespace dynsub::storage {

Database::Database(Folder folder, Access access, bool compress)
    : connection_(std::move(folder), access, compress) {}

Database::~Database() = default;

Database::Changes::Changes(Database& database, std::size_t expected_bytes, Pieces pieces)
    : database_(database),
      batch_(std::make_unique<rocksdb::WriteBatch>(expected_bytes)),
      pieces_(pieces) {}

Database::Changes::~Changes() = default;

void Database::Changes::put(Column column, std::string_view key, std::string_view value) {
  database_.connection_.folder().check(
      batch_->Put(database_.connection_.handle(column), key, value), "prepare a write");
  if (pieces_ == Pieces::one ||
      batch_->GetDataSize() < database_.connection_.folder().disk().flush_bytes / 16)
    return;
  database_.write(*this);
  batch_->Clear();
  database_.flushes().keep_pace();
  if (database_.flushes().wants_flush()) database_.flushes().flush();
}

void Database::Changes::erase(Column column, std::string_view key) {
  // A single delete vanishes when it meets its record, which must have been written just once.
  const bool is_written_once =
      column == Column::elements && database_.connection_.access() != Access::repair;
  auto* family = database_.connection_.handle(column);
  database_.connection_.folder().check(
      is_written_once ? batch_->SingleDelete(family, key) : batch_->Delete(family, key),
      "prepare a write");
}

void Database::Changes::erase_range(Column column, std::string_view first, std::string_view end) {
  database_.connection_.folder().check(
      batch_->DeleteRange(database_.connection_.handle(column), first, end), "prepare a write");
}

std::optional<std::string> Database::get(Column column, std::string_view key) const {
  const auto no_fork = connection_.enter();
  std::string value;
  const rocksdb::Status status = connection_.db().Get({}, connection_.handle(column), key, &value);
  if (status.IsNotFound()) return std::nullopt;
  connection_.folder().check(status, "read the database");
  return value;
}

std::optional<std::string> Database::last_key(Column column,
                                              std::optional<std::string_view> most) const {
  const auto no_fork = connection_.enter();
  const std::unique_ptr<rocksdb::Iterator> record(
      connection_.db().NewIterator({}, connection_.handle(column)));
  most ? record->SeekForPrev(*most) : record->SeekToLast();
  connection_.folder().check(record->status(), "read the database");
  if (!record->Valid()) return std::nullopt;
  return record->key().ToString();
}

// The visitor may be user code, and may fork. Moving an iterator takes none of RocksDB's locks.
void Database::scan(Column column, std::string_view first, const Visitor& visit) const {
  const auto destroy = [this](rocksdb::Iterator* done) { connection_.destroy(done); };
  auto no_fork = connection_.enter();
  const std::unique_ptr<rocksdb::Iterator, decltype(destroy)> record(
      connection_.db().NewIterator({}, connection_.handle(column)), destroy);
  no_fork.unlock();
  for (record->Seek(first); record->Valid(); record->Next()) {
    if (!visit(record->key().ToStringView(), record->value().ToStringView())) break;
  }
  connection_.folder().check(record->status(), "read the database");
}

bool Database::has_ever_held(Column column, std::string_view key) const {
  const auto no_fork = connection_.enter();
  const rocksdb::Slice only(key);
  std::vector<rocksdb::KeyVersion> versions;
  connection_.folder().check(
      rocksdb::GetAllKeyVersions(&connection_.db(), connection_.handle(column), only, only, 1,
                                 &versions),
      "read the database");
  return !versions.empty();
}

void Database::verify_checksums(const engine::Monitor& monitor) const {
  const auto tables_in_use = [this] {
    const auto no_fork = connection_.enter();
    std::vector<rocksdb::LiveFileMetaData> tables;
    connection_.db().GetLiveFilesMetaData(&tables);
    std::set<std::string> paths;
    for (const auto& table : tables) paths.insert(table.directory + "/" + table.relative_filename);
    return paths;
  };
  for (const std::string& path : tables_in_use()) {
    monitor.check();
    auto no_fork = connection_.enter();
    const rocksdb::Status status =
        rocksdb::VerifySstFileChecksum(connection_.db().GetOptions(), {}, path);
    no_fork.unlock();
    // A compaction may have replaced it meanwhile, and has then checked it.
    if (!status.ok() && tables_in_use().contains(path))
      connection_.folder().check(status, "verify the table files");
  }
}

void Database::put(Column column, std::string_view key, std::string_view value) {
  const auto no_fork = connection_.enter();
  if (!single_ || single_->GetDataSize() > connection_.folder().disk().flush_bytes)
    single_ = std::make_unique<rocksdb::WriteBatch>();
  single_->Clear();
  flushes_.note_write(key.size() + value.size(), 1);
  connection_.folder().check(single_->Put(connection_.handle(column), key, value),
                             "prepare a write");
  connection_.check_write(connection_.db().Write({}, single_.get()), "write to the log");
}

void Database::write(const Changes& changes) {
  const auto no_fork = connection_.enter();
  flushes_.note_write(changes.batch_->GetDataSize(), changes.batch_->Count());
  connection_.check_write(connection_.db().Write({}, changes.batch_.get()), "write a checkpoint");
}

void Database::sync() {
  const auto no_fork = connection_.enter();
  connection_.check_write(connection_.db().SyncWAL(), "sync the log");
}

std::string Database::spooled() const {
  if (!connection_.is_reader()) return {};
  const auto no_fork = connection_.enter();
  std::string bytes;
  const std::string path = connection_.folder().file(spool_name);
  if (connection_.env().FileExists(path).ok())
    connection_.folder().check(rocksdb::ReadFileToString(&connection_.env(), path, &bytes),
                               "read the file SPOOL");
  return bytes;
}

}  // namespace dynsub::storage
