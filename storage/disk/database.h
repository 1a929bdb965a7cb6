#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "storage/disk/column.h"
#include "storage/disk/folder.h"
#include "storage/disk/fork_guard.h"

namespace rocksdb {
class ColumnFamilyHandle;
class DB;
class WriteBatch;
}  // namespace rocksdb

namespace dynsub::storage {

class Environment;

/// RocksDB with the six column families, and all that is known here about how to call it.
class Database {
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

  /// Changes that are written all or not at all.
  class Changes {
   public:
    /// A database that counts for nothing until it is complete may take the changes in several
    /// writes, which bounds the memory.
    enum class Pieces { one, many };

    /// Room for `expected_bytes` is made at once, which spares a large write much copying.
    explicit Changes(Database& database, std::size_t expected_bytes = 0,
                     Pieces pieces = Pieces::one);
    Changes(const Changes&) = delete;
    Changes& operator=(const Changes&) = delete;
    ~Changes();

    void put(Column column, std::string_view key, std::string_view value);
    void erase(Column column, std::string_view key);
    /// From `first` up to, and not including, `end`.
    void erase_range(Column column, std::string_view first, std::string_view end);

   private:
    friend Database;
    Database& database_;
    std::unique_ptr<rocksdb::WriteBatch> batch_;
    Pieces pieces_;
  };

  /// Return false to stop.
  using Visitor = std::function<bool(std::string_view key, std::string_view value)>;

  /// To write to a store, the caller must hold its `WriterLock`.
  Database(Folder folder, Access access, bool compress = true);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  /// Waits for the work in the background, and throws if that failed. No other call may follow.
  /// After a failure, this and the destructor remove the files that were left unfinished.
  void close();
  /// The same, but it first turns RocksDB's log into tables.
  void flush_and_close();

  /// Removes the files that the database does not need. It must be open for reading, under the
  /// writer's lock.
  void sweep() const;

  [[nodiscard]] std::optional<std::string> get(Column column, std::string_view key) const;
  [[nodiscard]] std::optional<std::string> last_key(Column column) const;
  /// Visits the records with keys from `first` on, in order.
  void scan(Column column, std::string_view first, const Visitor& visit) const;
  /// Whether there is a record under this key, or a trace of its deletion.
  [[nodiscard]] bool has_ever_held(Column column, std::string_view key) const;
  /// `pulse` is called between the table files.
  void verify_checksums(const std::function<void()>& pulse = {}) const;

  /// A write is safe from a crash of the process when it returns, and from power loss after `sync`.
  void put(Column column, std::string_view key, std::string_view value);
  void write(const Changes& changes);
  void sync();

  /// For a reader: the bytes of the folder's spool, if it has one.
  [[nodiscard]] std::string spooled() const;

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

 private:
  [[nodiscard]] bool is_reader() const {
    return access_ == Access::read || access_ == Access::read_torn;
  }
  [[nodiscard]] rocksdb::ColumnFamilyHandle* handle(Column column) const;
  [[nodiscard]] bool is_full() const;
  void require_open() const;
  void check_write(const rocksdb::Status& status, const char* action) const;

  // RocksDB has locks that the whole process shares, so no fork may happen within a call to it.
  [[nodiscard]] std::unique_lock<std::mutex> enter() const;
  void shut() noexcept;

  // The caller of these holds the guard.
  void open();
  void retire();
  void release();
  void reopen();
  void start_flush();
  void finish_flush();
  void keep_up(int most);
  void rewrite_tables(Column emptied);

  Folder folder_;
  Access access_;
  bool compress_;
  std::unique_ptr<Environment> env_;
  std::unique_ptr<rocksdb::DB> db_;
  std::vector<rocksdb::ColumnFamilyHandle*> handles_;
  std::unique_ptr<rocksdb::WriteBatch> single_;  // Keeps its memory from one `put` to the next.
  std::size_t unflushed_bytes_ = 0;
  bool has_flushed_ = false;
  bool may_compact_ = false;
  bool is_retired_ = false;
  bool is_swept_ = false;
  OwningProcess owner_;
  ForkGuard guard_{{.before_fork = [this] { retire(); }}};
};

}  // namespace dynsub::storage
