#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "storage/disk/column.h"
#include "storage/disk/folder.h"
#include "storage/disk/fork_guard.h"

namespace rocksdb {
class ColumnFamilyHandle;
class DB;
}  // namespace rocksdb

namespace dynsub::storage {

class Environment;

/// RocksDB with the six column families, from its opening to its end: also through a fork, a failed
/// write and the exit of the process.
class Connection {
 public:
  enum class Access {
    create,
    write,
    /// The files as they are at this moment, also beside a writer. RocksDB's own mode for that, the
    /// secondary, overlooks missing tables and can loop for ever on a damaged file.
    read,
    /// The same, but rubbish in the log ends it, where `read` fails.
    read_torn,
    /// Makes a scratch database of whatever table files the folder has.
    repair,
  };

  Connection(Folder folder, Access access, bool compress = true);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection();

  /// Waits for the work in the background, and throws if that failed. No other call may follow.
  /// After a failure, this and the destructor remove the files that were left unfinished.
  void close();
  /// Removes the files that the database does not need. It must be open for reading, under the
  /// writer's lock.
  void sweep() const;

  [[nodiscard]] const Folder& folder() const { return folder_; }
  [[nodiscard]] Access access() const { return access_; }
  [[nodiscard]] bool is_reader() const {
    return access_ == Access::read || access_ == Access::read_torn;
  }
  [[nodiscard]] rocksdb::ColumnFamilyHandle* handle(Column column) const;

  /// RocksDB has locks that the whole process shares, so no fork may happen within a call to it.
  [[nodiscard]] std::unique_lock<std::mutex> enter() const;
  /// For something of RocksDB's that has outlasted that lock.
  template <class Object>
  void destroy(Object* object) const {
    if (owner_.is_inherited()) return abandon(object);
    const auto no_fork = guard_.hold();
    delete object;
  }

  // The caller of these has entered.
  [[nodiscard]] rocksdb::DB& db() const { return *db_; }
  [[nodiscard]] Environment& env() const { return *env_; }
  [[nodiscard]] const std::vector<rocksdb::ColumnFamilyHandle*>& handles() const {
    return handles_;
  }
  void check_write(const rocksdb::Status& status, const char* action) const;
  /// Ends RocksDB's background work, until `reopen`.
  void retire();
  [[nodiscard]] bool is_retired() const { return is_retired_; }
  void reopen();

 private:
  void require_open() const;
  void open();
  void release();
  void shut() noexcept;

  Folder folder_;
  Access access_;
  bool compress_;
  std::unique_ptr<Environment> env_;
  std::unique_ptr<rocksdb::DB> db_;
  std::vector<rocksdb::ColumnFamilyHandle*> handles_;
  bool is_retired_ = false;
  bool is_swept_ = false;
  OwningProcess owner_;
  ForkGuard guard_{{.before_fork = [this] { retire(); }}};
};

}  // namespace dynsub::storage
