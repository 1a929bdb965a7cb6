#pragma once

#include "storage/disk/folder.h"
#include "storage/disk/fork_guard.h"

namespace dynsub::storage {

/// The right to write to a folder. It ends with the process, and does not pass to a forked child.
///
/// It is two locks. The one on the file LOCK reaches other machines, and stands in for RocksDB's
/// own, which would come only after files have been swept away. The one on the folder does not
/// cross NFS, but it is the one that version 0.1 looks at in time.
class WriterLock {
 public:
  /// Throws `store_in_use` if another process or another object has it. Pins the folder, and
  /// creates the empty file LOCK in it if that is missing.
  explicit WriterLock(Folder& folder);
  WriterLock(const WriterLock&) = delete;
  WriterLock& operator=(const WriterLock&) = delete;
  ~WriterLock();

 private:
  [[nodiscard]] bool acquire(const Folder& folder);
  void release();
  void close();

  int folder_ = -1;
  int file_ = -1;
  ForkGuard guard_{{.in_child = [this] { close(); }}};
};

}  // namespace dynsub::storage
