#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>

#include "storage/disk/folder.h"
#include "tests/support/support.h"

namespace dynsub::test {

/// A disk that stops at a chosen operation: a write, a sync, or the creation, renaming or removal
/// of a file. That one fails as on a full disk, after doing half its work, and so does every later
/// one. All the while it tracks what a power loss would leave of one folder.
///
/// What it promises is no more than POSIX does, with one exception: as on any journalling file
/// system, the folder's entries change in order.
class FaultyDisk {
 public:
  struct Faults {
    std::uint64_t operations = UINT64_MAX;  ///< That succeed before the disk stops.
    /// The most bytes in the folder. A write beyond that fails, but the disk does not stop.
    std::uint64_t capacity = UINT64_MAX;
    std::string never_syncs{};  ///< Syncs of files whose names end in this do nothing.
  };

  /// What the folder holds now counts as synced.
  FaultyDisk(const std::filesystem::path& folder, Faults faults);
  ~FaultyDisk();

  /// The folder, on this disk and in lockstep.
  [[nodiscard]] storage::Folder folder(std::size_t flush_bytes) const;
  [[nodiscard]] bool has_failed() const;
  /// A hash of the operations so far, with their files and sizes.
  [[nodiscard]] std::uint64_t trace() const;

  /// Rewrites the folder. Of what was not synced, each part is kept, dropped or torn.
  void lose_power(Dice& dice);

  class Files;

 private:
  std::filesystem::path path_;
  std::shared_ptr<Files> files_;
  std::unique_ptr<rocksdb::Env> env_;
};

}  // namespace dynsub::test
