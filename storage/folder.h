#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>

#include "dynsub/error.h"

namespace rocksdb {
class Env;
class Status;
}  // namespace rocksdb

namespace dynsub::storage {

/// A store's folder. Every write goes through a RocksDB `Env`, so that tests can cut the power.
class Folder {
 public:
  /// File names and their sizes.
  using Listing = std::map<std::string, std::uint64_t>;

  explicit Folder(std::filesystem::path path, rocksdb::Env* env = nullptr);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::string file(const std::string& name) const { return path_ / name; }
  [[nodiscard]] rocksdb::Env* env() const { return env_; }

  /// Empty if the folder is missing. Throws `not_a_store` if it is a file.
  [[nodiscard]] Listing list() const;
  [[nodiscard]] std::string read(const std::string& name) const;

  /// Each of these is safe from power loss when it returns.
  void create() const;
  void write(const std::string& name, const std::string& bytes) const;
  void rename(const std::string& from, const std::string& to) const;
  void remove(const std::string& name) const;

  /// Throws `io` or `damaged` unless the status is OK. `action` completes "cannot ...".
  void check(const rocksdb::Status& status, const char* action) const;

  /// An error whose message begins with the folder's path.
  [[nodiscard]] Error error(ErrorCode code, const std::string& message) const;
  /// The same for an error that may come from code that knows no folder.
  [[nodiscard]] Error locate(const Error& cause) const;

 private:
  void sync_entries(const std::filesystem::path& folder) const;

  std::filesystem::path path_;
  rocksdb::Env* env_;
};

/// The right to write to a folder. It creates no file, and ends with the process.
class WriterLock {
 public:
  /// Throws `store_in_use` if another process or another object has it.
  explicit WriterLock(const Folder& folder);
  WriterLock(const WriterLock&) = delete;
  WriterLock& operator=(const WriterLock&) = delete;
  ~WriterLock();

 private:
  int descriptor_;
};

}  // namespace dynsub::storage
