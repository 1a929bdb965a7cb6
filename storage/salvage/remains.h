#pragma once

#include <memory>
#include <vector>

#include "storage/disk/database.h"
#include "storage/format/wal_reader.h"

namespace dynsub::storage {

/// Every record that can still be read from a damaged store, gathered in a scratch database. It
/// trusts neither the MANIFEST nor CURRENT, and changes nothing in the damaged folder.
///
/// A checkpoint writes only what has changed, so one that follows a lost one is useless. But the
/// damage may as well have hit a batch, and then the later checkpoints are the way past it. So
/// those in RocksDB's log are held back at first, and the caller tries again as more are added.
class Remains {
 public:
  /// `scratch` is an empty folder.
  Remains(const Folder& damaged, const Folder& scratch);

  /// Adds those up to the first known damage, and the next time the rest. Returns false if none is
  /// left.
  bool add_checkpoints();

  [[nodiscard]] const Database& database() const { return *database_; }

 private:
  void add_loose_table(const std::string& path);
  void add(const WalWrite& write);

  std::unique_ptr<Database> database_;
  std::vector<WalWrite> held_back_;
};

}  // namespace dynsub::storage
