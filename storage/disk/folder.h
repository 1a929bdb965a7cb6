#pragma once

#include <dirent.h>

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "dynsub/error.h"

namespace rocksdb {
class Env;
class RandomRWFile;
class Status;
}  // namespace rocksdb

namespace dynsub::storage {

/// What tests replace, to cut the power and to get table files from few updates.
struct Disk {
  rocksdb::Env* env = nullptr;
  /// How much is written to RocksDB's log before that is turned into table files.
  std::size_t flush_bytes = std::size_t{10} << 20U;
  /// Finish RocksDB's background work within the call that caused it, so that the operations on
  /// files come in one order.
  bool in_lockstep = false;
  /// Whether to try having two folders trade names in one step.
  bool exchanges_names = true;
};

/// Whether RocksDB was built without what a block needs. That is no damage.
[[nodiscard]] bool lacks_compression(const rocksdb::Status& status);

/// A store's folder. Every write goes through the disk's `Env`.
///
/// The path is resolved once, so it does not follow the working directory or a link that changes.
class Folder {
 public:
  /// File names and their sizes.
  using Listing = std::map<std::string, std::uint64_t>;

  explicit Folder(const std::filesystem::path& path, Disk disk = {});

  /// The folder beside this one whose name has this ending more.
  [[nodiscard]] Folder sibling(const std::string& ending) const;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::string file(const std::string& name) const { return path_ / name; }
  [[nodiscard]] rocksdb::Env* env() const { return disk_.env; }
  [[nodiscard]] const Disk& disk() const { return disk_; }

  /// Remembers which folder this is, given an open descriptor of it. Copies remember that too.
  void pin(int descriptor);
  /// Whether the path no longer leads to the pinned folder, since that was renamed or removed.
  [[nodiscard]] bool has_moved() const;
  void require_in_place() const;
  static constexpr const char* moved = "the folder was moved or removed while the store was open";

  /// Empty if the folder is missing. Throws `not_a_store` if it is a file, and `damaged` if it was
  /// left parked, or a new store might be made in its place.
  [[nodiscard]] Listing list() const;
  [[nodiscard]] std::string read(const std::string& name) const;

  /// Each of these is safe from power loss when it returns.
  void create(std::filesystem::perms allowed = std::filesystem::perms::all) const;
  void write(const std::string& name, const std::string& bytes) const;
  void rename(const std::string& from, const std::string& to) const;
  void remove(const std::string& name) const;
  void sync_entries() const { sync_entries(path_); }
  /// For these two, the folders have one parent. `other` must be missing for the first.
  void move_to(const Folder& other) const;
  /// Where the file system cannot do that in one step, as NFS cannot, this folder is `parked` on
  /// the way.
  void trade_names_with(const Folder& other) const;
  [[nodiscard]] Folder parked() const { return sibling(".mid-salvage"); }
  [[nodiscard]] bool exists() const;

  /// A number that tells what is made here from all else. No result depends on it.
  [[nodiscard]] std::uint64_t unique_number() const;

  void link_or_copy(const std::filesystem::path& from, const std::string& name) const;

  /// Throws `io`, `damaged` or `newer_format` unless the status is OK. `action` completes "cannot
  /// ...".
  void check(const rocksdb::Status& status, std::string_view action) const;

  /// An error whose message begins with the folder's path.
  [[nodiscard]] Error error(ErrorCode code, const std::string& message) const;
  /// The same for an error that may come from code that knows no folder.
  [[nodiscard]] Error locate(const Error& cause) const;

 private:
  void sync_entries(const std::filesystem::path& folder) const;

  std::string name_;            // As the user gave it.
  std::shared_ptr<DIR> start_;  // If `path_` leads through it.
  std::filesystem::path path_;
  std::optional<std::pair<std::uint64_t, std::uint64_t>> identity_;  // Its device and its inode.
  Disk disk_;
};

/// A file whose bytes are overwritten in place. The folder must outlive it.
class PatchedFile {
 public:
  PatchedFile(const Folder& folder, const std::string& name);
  ~PatchedFile();

  /// Safe from power loss when it returns.
  void write(std::size_t offset, const std::string& bytes);
  /// Makes safe what others have written to it.
  void sync();

 private:
  const Folder& folder_;
  std::string name_;
  std::unique_ptr<rocksdb::RandomRWFile> file_;
};

}  // namespace dynsub::storage
