#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "storage/column.h"
#include "storage/folder.h"

namespace rocksdb {
class ColumnFamilyHandle;
class DB;
class WriteBatch;
}  // namespace rocksdb

namespace dynsub::storage {

/// RocksDB with the six column families, and all that is known here about how to call it.
class Database {
 public:
  enum class Access {
    create,
    write,
    /// Safe beside a writer, but it fails on a torn log and overlooks a missing table file.
    secondary,
    /// Only when no writer is at work. Stops at the first unreadable part of the log.
    read,
  };

  /// Changes that are written all or not at all.
  class Changes {
   public:
    explicit Changes(const Database& database);
    Changes(const Changes&) = delete;
    Changes& operator=(const Changes&) = delete;
    ~Changes();

    void put(Column column, std::string_view key, std::string_view value);
    void erase(Column column, std::string_view key);

   private:
    friend Database;
    const Database& database_;
    std::unique_ptr<rocksdb::WriteBatch> batch_;
  };

  /// Return false to stop.
  using Visitor = std::function<bool(std::string_view key, std::string_view value)>;

  Database(Folder folder, Access access);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  [[nodiscard]] std::optional<std::string> get(Column column, std::string_view key) const;
  [[nodiscard]] std::optional<std::string> last_key(Column column) const;
  /// Visits the records with keys from `first` on, in order.
  void scan(Column column, std::string_view first, const Visitor& visit) const;
  void verify_checksums() const;

  /// A write is safe from a crash of the process when it returns, and from power loss after `sync`.
  void put(Column column, std::string_view key, std::string_view value);
  void write(const Changes& changes);
  void sync();

  /// Whether enough has been written that the caller should now `sync` and then `flush`.
  [[nodiscard]] bool wants_flush() const;
  /// Starts a new RocksDB log, and has the old one turned into tables in the background.
  void flush();

 private:
  [[nodiscard]] rocksdb::ColumnFamilyHandle* handle(Column column) const {
    return handles_[index(column)];
  }

  Folder folder_;
  std::unique_ptr<rocksdb::DB> db_;
  std::vector<rocksdb::ColumnFamilyHandle*> handles_;
  std::size_t unflushed_bytes_ = 0;
};

}  // namespace dynsub::storage
