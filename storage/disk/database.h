#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/base/monitor.h"
#include "storage/disk/flush_scheduler.h"

namespace rocksdb {
class WriteBatch;
}  // namespace rocksdb

namespace dynsub::storage {

/// The records in the six column families.
class Database {
 public:
  using Access = Connection::Access;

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

  /// See `Connection` for these two.
  void close() { connection_.close(); }
  void sweep() const { connection_.sweep(); }

  [[nodiscard]] std::optional<std::string> get(Column column, std::string_view key) const;
  /// Of those up to `most`, if that is given.
  [[nodiscard]] std::optional<std::string> last_key(
      Column column, std::optional<std::string_view> most = std::nullopt) const;
  /// Visits the records with keys from `first` on, in order.
  void scan(Column column, std::string_view first, const Visitor& visit) const;
  /// Whether there is a record under this key, or a trace of its deletion.
  [[nodiscard]] bool has_ever_held(Column column, std::string_view key) const;
  void verify_checksums(const engine::Monitor& monitor = {}) const;

  /// A write is safe from a crash of the process when it returns, and from power loss after `sync`.
  void put(Column column, std::string_view key, std::string_view value);
  void write(const Changes& changes);
  void sync();

  /// For a reader: the bytes of the folder's spool, if it has one.
  [[nodiscard]] std::string spooled() const;

  [[nodiscard]] FlushScheduler& flushes() { return flushes_; }

  /// For a follower: records of `log` that it has read apart from these files, by their numbers.
  std::map<std::uint64_t, std::string> followed;

 private:
  Connection connection_;
  FlushScheduler flushes_{connection_};
  std::unique_ptr<rocksdb::WriteBatch> single_;  // Keeps its memory from one `put` to the next.
};

}  // namespace dynsub::storage
