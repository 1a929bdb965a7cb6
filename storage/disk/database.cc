#include "storage/disk/database.h"

#include <rocksdb/convenience.h>
#include <rocksdb/db.h>
#include <rocksdb/utilities/debug.h>

#include <algorithm>
#include <set>
#include <system_error>
#include <tuple>
#include <utility>

#include "storage/disk/database_files.h"
#include "storage/disk/environment.h"
#include "storage/disk/open_into.h"
#include "storage/disk/options.h"
#include "storage/disk/spool.h"

namespace dynsub::storage {
namespace {

constexpr std::size_t bytes_per_key = 64;  // More than a memtable adds to each.

// How many tables of one family may be waiting for a compaction before the writer waits too. Brief
// openings would never let one finish, so the first limit is the lower.
constexpr int most_tables_at_opening = 8;
constexpr int most_tables = 36;

void require_not_exiting() {
  if (is_exiting())
    throw Error(ErrorCode::unusable, "RocksDB cannot open files while the process exits");
}

}  // namespace

Database::Changes::Changes(Database& database, std::size_t expected_bytes, Pieces pieces)
    : database_(database),
      batch_(std::make_unique<rocksdb::WriteBatch>(expected_bytes)),
      pieces_(pieces) {}

Database::Changes::~Changes() = default;

void Database::Changes::put(Column column, std::string_view key, std::string_view value) {
  database_.folder_.check(batch_->Put(database_.handle(column), key, value), "prepare a write");
  if (pieces_ == Pieces::one || batch_->GetDataSize() < database_.folder_.disk().flush_bytes / 16)
    return;
  database_.write(*this);
  batch_->Clear();
  database_.keep_pace();
  if (database_.wants_flush()) database_.flush();
}

void Database::Changes::erase(Column column, std::string_view key) {
  // A single delete vanishes when it meets its record, which must have been written just once.
  const bool is_written_once = column == Column::elements && database_.access_ != Access::repair;
  auto* family = database_.handle(column);
  database_.folder_.check(
      is_written_once ? batch_->SingleDelete(family, key) : batch_->Delete(family, key),
      "prepare a write");
}

void Database::Changes::erase_range(Column column, std::string_view first, std::string_view end) {
  database_.folder_.check(batch_->DeleteRange(database_.handle(column), first, end),
                          "prepare a write");
}

Database::Database(Folder folder, Access access, bool compress)
    : folder_(std::move(folder)), access_(access), compress_(compress) {
  try {
    const auto no_fork = guard_.hold();
    open();
  } catch (...) {
    shut();
    throw;
  }
}

Database::~Database() { shut(); }

void Database::open() {
  if (!is_reader()) require_not_exiting();
  folder_.require_in_place();
  env_ = std::make_unique<Environment>(folder_, is_reader());
  env_->flushes.allow(!folder_.disk().in_lockstep);
  is_retired_ = has_flushed_ = may_compact_ = false;
  unflushed_bytes_ = 0;
  const rocksdb::DBOptions options = database_options(*env_, access_);
  const auto columns = column_descriptors(access_, compress_);
  const std::string path = folder_.path();
  if (access_ == Access::repair && !folder_.list().empty() && !folder_.list().contains("CURRENT")) {
    check_write(rocksdb::RepairDB(path, options, columns, columns[0].options), "gather the tables");
  }
  // RocksDB would sync twenty times on its way to an empty database, which counts for nothing yet.
  const bool is_new = access_ == Access::create && !folder_.list().contains("CURRENT");
  env_->set_draft(is_new);
  rocksdb::Status status;
  try {
    std::vector<rocksdb::ColumnFamilyHandle*> handles;
    status = open_into(db_, [&](auto* db) {
      return is_reader() ? rocksdb::DB::OpenForReadOnly(options, path, columns, &handles, db)
                         : rocksdb::DB::Open(options, path, columns, &handles, db);
    });
    if (db_) handles_ = std::move(handles);
  } catch (const std::system_error& error) {
    // RocksDB has left a half-open database behind, which still refers to the environment.
    abandon(env_.release());
    throw folder_.error(ErrorCode::io,
                        std::string("cannot start RocksDB's timer: ") + error.what());
  }
  env_->set_draft(false);
  folder_.check(env_->failure(), "write the database");
  folder_.check(status, "open the database");
  if (!is_reader()) come_to_rest_at_exit();
  if (is_new) sync_database_files(folder_);
}

// Besides its jobs, a writable database keeps a timer's thread alive, which a child would wait for
// as it exits. This ends them all for good. Reading and logging go on, and whatever needs a job
// opens the database again.
void Database::retire() {
  if (!db_ || is_reader() || std::exchange(is_retired_, true)) return;
  rocksdb::CancelAllBackgroundWork(db_.get());
  env_->flushes.finish();
  env_->compactions.finish();
}

void Database::release() {
  retire();
  for (auto* family : std::exchange(handles_, {})) {
    db_->DestroyColumnFamilyHandle(family).PermitUncheckedError();
  }
  db_.reset();
  if (!env_) return;
  env_->flushes.finish();
  env_->compactions.finish();
}

void Database::reopen() {
  require_not_exiting();
  release();
  folder_.check(env_->failure(), "write the database");
  open();
}

void Database::shut() noexcept {
  // On the way out, RocksDB's timer is destroyed, and closing a database would use it.
  if (owner_.is_inherited() || is_exiting()) {
    for (auto* family : std::exchange(handles_, {})) abandon(family);
    abandon(db_.release());
    abandon(env_.release());
    return;
  }
  {
    const auto no_fork = guard_.hold();
    release();
  }
  if (access_ != Access::write && access_ != Access::create) return;
  if (!env_ || env_->failure().ok() || std::exchange(is_swept_, true)) return;
  try {
    Database(folder_, Access::read_torn).sweep();
  } catch (const std::exception&) {
    // The next writer tries again.
  }
}

void Database::close() {
  owner_.require_own();
  shut();
  if (env_) folder_.check(env_->failure(), "write the database");
}

std::unique_lock<std::mutex> Database::enter() const {
  owner_.require_own();
  auto no_fork = guard_.hold();
  require_open();
  return no_fork;
}

void Database::require_open() const {
  if (!db_) throw folder_.error(ErrorCode::unusable, "a write failed; open the store again");
}

rocksdb::ColumnFamilyHandle* Database::handle(Column column) const {
  require_open();
  return handles_[index(column)];
}

void Database::check_write(const rocksdb::Status& status, const char* action) const {
  folder_.check(env_->failure(), action);
  folder_.check(status, action);
}

void Database::sweep() const {
  std::vector<rocksdb::LiveFileMetaData> tables;
  {
    const auto no_fork = enter();
    db_->GetLiveFilesMetaData(&tables);
  }
  const std::string current = folder_.read("CURRENT");
  std::set<std::string> in_use{current.substr(0, current.find('\n'))};
  for (const auto& table : tables) in_use.insert(table.relative_filename);
  remove_leftovers(folder_, in_use);
}

std::optional<std::string> Database::get(Column column, std::string_view key) const {
  const auto no_fork = enter();
  std::string value;
  const rocksdb::Status status = db_->Get({}, handle(column), key, &value);
  if (status.IsNotFound()) return std::nullopt;
  folder_.check(status, "read the database");
  return value;
}

std::optional<std::string> Database::last_key(Column column) const {
  const auto no_fork = enter();
  const std::unique_ptr<rocksdb::Iterator> record(db_->NewIterator({}, handle(column)));
  record->SeekToLast();
  folder_.check(record->status(), "read the database");
  if (!record->Valid()) return std::nullopt;
  return record->key().ToString();
}

// The visitor may be user code, and may fork. Moving an iterator takes none of RocksDB's locks.
void Database::scan(Column column, std::string_view first, const Visitor& visit) const {
  const auto destroy = [this](rocksdb::Iterator* done) {
    if (owner_.is_inherited()) return abandon(done);
    const auto no_fork = guard_.hold();
    delete done;
  };
  auto no_fork = enter();
  const std::unique_ptr<rocksdb::Iterator, decltype(destroy)> record(
      db_->NewIterator({}, handle(column)), destroy);
  no_fork.unlock();
  for (record->Seek(first); record->Valid(); record->Next()) {
    if (!visit(record->key().ToStringView(), record->value().ToStringView())) break;
  }
  folder_.check(record->status(), "read the database");
}

bool Database::has_ever_held(Column column, std::string_view key) const {
  const auto no_fork = enter();
  const rocksdb::Slice only(key);
  std::vector<rocksdb::KeyVersion> versions;
  folder_.check(rocksdb::GetAllKeyVersions(db_.get(), handle(column), only, only, 1, &versions),
                "read the database");
  return !versions.empty();
}

void Database::verify_checksums(const std::function<void()>& pulse) const {
  const auto tables_in_use = [this] {
    const auto no_fork = enter();
    std::vector<rocksdb::LiveFileMetaData> tables;
    db_->GetLiveFilesMetaData(&tables);
    std::set<std::string> paths;
    for (const auto& table : tables) paths.insert(table.directory + "/" + table.relative_filename);
    return paths;
  };
  for (const std::string& path : tables_in_use()) {
    if (pulse) pulse();
    auto no_fork = enter();
    const rocksdb::Status status = rocksdb::VerifySstFileChecksum(db_->GetOptions(), {}, path);
    no_fork.unlock();
    // A compaction may have replaced it meanwhile, and has then checked it.
    if (!status.ok() && tables_in_use().contains(path))
      folder_.check(status, "verify the table files");
  }
}

void Database::put(Column column, std::string_view key, std::string_view value) {
  const auto no_fork = enter();
  if (!single_ || single_->GetDataSize() > folder_.disk().flush_bytes)
    single_ = std::make_unique<rocksdb::WriteBatch>();
  single_->Clear();
  unflushed_bytes_ += key.size() + value.size() + bytes_per_key;
  folder_.check(single_->Put(handle(column), key, value), "prepare a write");
  check_write(db_->Write({}, single_.get()), "write to the log");
}

void Database::write(const Changes& changes) {
  const auto no_fork = enter();
  unflushed_bytes_ += changes.batch_->GetDataSize() + changes.batch_->Count() * bytes_per_key;
  check_write(db_->Write({}, changes.batch_.get()), "write a checkpoint");
}

void Database::sync() {
  const auto no_fork = enter();
  check_write(db_->SyncWAL(), "sync the log");
}

std::string Database::spooled() const {
  if (!is_reader()) return {};
  const auto no_fork = enter();
  std::string bytes;
  const std::string path = folder_.file(spool_name);
  if (env_->FileExists(path).ok())
    folder_.check(rocksdb::ReadFileToString(env_.get(), path, &bytes), "read the file SPOOL");
  return bytes;
}

bool Database::is_full() const {
  return unflushed_bytes_ >= folder_.disk().flush_bytes && !is_exiting();
}

bool Database::wants_flush() const {
  if (!is_full()) return false;
  const std::size_t enough = folder_.disk().flush_bytes;
  const auto no_fork = enter();
  return unflushed_bytes_ >= enough + enough / 8 || env_->flushes.rests_within({});
}

void Database::keep_pace() {
  if (!is_full()) return;
  const auto no_fork = enter();
  std::ignore = env_->flushes.rests_within(std::chrono::milliseconds(3));
}

bool Database::has_been_flushing() const {
  const auto no_fork = enter();
  return has_flushed_ && !is_retired_ && !is_exiting();
}

void Database::allow_compactions() {
  if (may_compact_) return;
  const auto no_fork = enter();
  keep_up(most_tables_at_opening);
}

void Database::keep_up(int most) {
  const bool in_lockstep = folder_.disk().in_lockstep;
  may_compact_ = true;
  env_->compactions.allow(!in_lockstep);
  const auto is_behind = [&](rocksdb::ColumnFamilyHandle* family) {
    std::string count;
    return db_->GetProperty(family, "rocksdb.num-files-at-level0", &count) &&
           std::stoi(count) > most;
  };
  if (in_lockstep || std::ranges::any_of(handles_, is_behind)) env_->compactions.finish();
  check_write({}, "rewrite the table files");
}

void Database::start_flush() {
  if (is_retired_) return reopen();  // Opening turns the log into tables.
  finish_flush();
  rocksdb::FlushOptions options;
  options.wait = false;
  check_write(db_->Flush(options, handles_), "write table files");
  unflushed_bytes_ = 0;
  has_flushed_ = true;
}

void Database::finish_flush() {
  env_->flushes.finish();
  check_write({}, "write table files");
}

void Database::flush() {
  const auto no_fork = enter();
  start_flush();
  if (folder_.disk().in_lockstep) finish_flush();
  keep_up(most_tables);
}

void Database::flush_and_close() {
  {
    const auto no_fork = enter();
    start_flush();
    finish_flush();
  }
  close();
}

void Database::compact_without(Column emptied, const std::stop_token& stop) {
  const auto no_fork = enter();
  if (is_retired_) reopen();
  try {
    const std::stop_callback cancel(stop, [this] { rocksdb::CancelAllBackgroundWork(db_.get()); });
    rewrite_tables(emptied);
  } catch (const Error&) {
    if (!stop.stop_requested()) throw;
    retire();
    return check_write({}, "rewrite the table files");
  }
  reopen();  // The old MANIFEST, with the keys that it names, goes only now.
}

void Database::rewrite_tables(Column emptied) {
  env_->compactions.allow(false);
  if (may_compact_) env_->compactions.finish();
  // Most of that family's tables can go unread, which makes room for the rest of the work.
  check_write(rocksdb::DeleteFilesInRange(db_.get(), handle(emptied), nullptr, nullptr),
              "remove table files");
  start_flush();
  finish_flush();
  env_->compactions.finish();
  rocksdb::CompactionOptions options;
  options.compression = rocksdb::kDisableCompressionOption;  // That is, as the family has it.
  options.output_file_size_limit = rocksdb::ColumnFamilyOptions().target_file_size_base;
  for (auto* family : handles_) {
    rocksdb::ColumnFamilyMetaData found;
    db_->GetColumnFamilyMetaData(family, &found);
    std::vector<std::string> tables;
    for (const auto& level : found.levels) {
      for (const auto& table : level.files) tables.push_back(table.name);
    }
    if (tables.empty()) continue;
    const rocksdb::Status status =
        db_->CompactFiles(options, family, tables, found.levels.back().level);
    env_->compactions.finish();
    check_write(status, "rewrite the table files");
  }
}

}  // namespace dynsub::storage
