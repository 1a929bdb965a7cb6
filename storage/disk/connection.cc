#include "storage/disk/connection.h"

#include <rocksdb/convenience.h>
#include <rocksdb/db.h>

#include <set>
#include <system_error>
#include <utility>

#include "storage/disk/database_files.h"
#include "storage/disk/environment.h"
#include "storage/disk/open_into.h"
#include "storage/disk/options.h"

namespace dynsub::storage {
namespace {

void require_not_exiting() {
  if (is_exiting())
    throw Error(ErrorCode::unusable, "RocksDB cannot open files while the process exits");
}

}  // namespace

Connection::Connection(Folder folder, Access access, bool compress)
    : folder_(std::move(folder)), access_(access), compress_(compress) {
  try {
    const auto no_fork = guard_.hold();
    open();
  } catch (...) {
    shut();
    throw;
  }
}

Connection::~Connection() { shut(); }

void Connection::open() {
  if (!is_reader()) require_not_exiting();
  folder_.require_in_place();
  env_ = std::make_unique<Environment>(folder_, is_reader());
  env_->flushes.allow(!folder_.disk().in_lockstep);
  is_retired_ = false;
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
void Connection::retire() {
  if (!db_ || is_reader() || std::exchange(is_retired_, true)) return;
  rocksdb::CancelAllBackgroundWork(db_.get());
  env_->flushes.finish();
  env_->compactions.finish();
}

void Connection::release() {
  retire();
  for (auto* family : std::exchange(handles_, {})) {
    db_->DestroyColumnFamilyHandle(family).PermitUncheckedError();
  }
  db_.reset();
  if (!env_) return;
  env_->flushes.finish();
  env_->compactions.finish();
}

void Connection::reopen() {
  require_not_exiting();
  release();
  folder_.check(env_->failure(), "write the database");
  open();
}

void Connection::shut() noexcept {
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
    Connection(folder_, Access::read_torn).sweep();
  } catch (const std::exception&) {
    // The next writer tries again.
  }
}

void Connection::close() {
  owner_.require_own();
  shut();
  if (env_) folder_.check(env_->failure(), "write the database");
}

std::unique_lock<std::mutex> Connection::enter() const {
  owner_.require_own();
  auto no_fork = guard_.hold();
  require_open();
  return no_fork;
}

void Connection::require_open() const {
  if (!db_) throw folder_.error(ErrorCode::unusable, "a write failed; open the store again");
}

rocksdb::ColumnFamilyHandle* Connection::handle(Column column) const {
  require_open();
  return handles_[index(column)];
}

void Connection::check_write(const rocksdb::Status& status, const char* action) const {
  folder_.check(env_->failure(), action);
  folder_.check(status, action);
}

void Connection::sweep() const {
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

}  // namespace dynsub::storage
