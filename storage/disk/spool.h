#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <vector>

#include "storage/disk/folder.h"

namespace rocksdb {
class MemoryMappedFileBuffer;
}

namespace dynsub::storage {

/// A small file, mapped into memory, in which the newest records of the log wait to be written to
/// RocksDB together. What is copied there outlives the process, and that takes no system call.
///
/// It is never synced, and clearing it erases nothing. So after a crash it may hold old records and
/// torn ones, and a reader must go by their keys and their checksums.
class Spool {
 public:
  static constexpr const char* file_name = "SPOOL";
  static constexpr std::size_t file_bytes = std::size_t{64} << 10U;
  /// A larger record takes so long to write that a system call more is of no account.
  static constexpr std::size_t largest_record = 4096;

  struct Entry {
    std::string_view key;  ///< Eight bytes.
    std::string_view record;
  };

  /// Cuts the bytes of a spool apart, for as long as they look like entries.
  [[nodiscard]] static std::vector<Entry> entries_in(std::string_view bytes);

  /// Whether the folder's file system overwrites a file in place. Another may need room for that,
  /// and could report a full disk only by a signal, which would end the process.
  [[nodiscard]] static bool is_safe_in(const Folder& folder);

  /// Creates the file. Destroying the object leaves that as it is.
  explicit Spool(const Folder& folder);
  ~Spool();

  [[nodiscard]] bool has_room_for(Entry entry) const;
  void add(Entry entry);
  void clear() { used_ = 0; }

  /// All that has been added since it was cleared.
  [[nodiscard]] std::string_view bytes() const;

 private:
  std::unique_ptr<rocksdb::MemoryMappedFileBuffer> mapping_;
  std::size_t used_ = 0;
};

}  // namespace dynsub::storage
