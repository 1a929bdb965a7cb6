#pragma once

#include <cstdint>
#include <string>

#include "storage/disk/folder.h"

namespace dynsub::storage {

/// The file of RocksDB's log that a writer would append to, held open. It can be read to its end
/// even after the writer has gone on to another, and has deleted this one.
class NewestWal {
 public:
  explicit NewestWal(Folder folder);
  NewestWal(const NewestWal&) = delete;
  NewestWal& operator=(const NewestWal&) = delete;
  ~NewestWal();

  /// Whether all later writes will still come to this file.
  [[nodiscard]] bool is_newest() const;
  [[nodiscard]] std::uint64_t size() const;
  /// As much of that range as can be read.
  [[nodiscard]] std::string read(std::uint64_t start, std::uint64_t end) const;

 private:
  [[nodiscard]] std::string newest_name() const;

  Folder folder_;
  int descriptor_;
};

}  // namespace dynsub::storage
