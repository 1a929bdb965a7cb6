#pragma once

#include <rocksdb/file_system.h>

#include <atomic>
#include <memory>
#include <mutex>
#include <string>

#include "storage/disk/folder.h"
#include "storage/disk/fork_guard.h"

namespace dynsub::storage {

/// A file system that changes nothing more once one change has failed, and keeps the failure to
/// itself. The folder is then just as a kill would have left it.
///
/// RocksDB is not told, because with its assertions on, as Debian builds it, a full disk in the
/// middle of a compaction ends the process. So the caller must ask after every write. A build
/// without assertions does not need the secrecy, but still needs the freeze.
///
/// The files also freeze in a forked child, and once the folder has been moved.
class FreezingFiles final : public rocksdb::FileSystemWrapper {
 public:
  using IOStatus = rocksdb::IOStatus;
  using IOOptions = rocksdb::IOOptions;
  using Debug = rocksdb::IODebugContext;

  explicit FreezingFiles(Folder folder);

  /// The first failure, or OK.
  [[nodiscard]] IOStatus failure() const;

  /// Makes a change unless the files are frozen.
  template <class Change>
  IOStatus attempt(Change change) {
    if (!is_frozen_ && !owner_.is_inherited()) freeze_unless_ok(change());
    return IOStatus::OK();
  }

  /// The same for a sync, which is left out while the files are a draft.
  template <class Sync>
  IOStatus attempt_sync(Sync sync) {
    return is_draft_ ? IOStatus::OK() : attempt(sync);
  }
  void set_draft(bool is_draft) { is_draft_ = is_draft; }
  [[nodiscard]] bool is_draft() const { return is_draft_; }

  [[nodiscard]] const char* Name() const override { return "FreezingFiles"; }
  IOStatus NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                           std::unique_ptr<rocksdb::FSWritableFile>* file, Debug* debug) override;
  IOStatus NewDirectory(const std::string& path, const IOOptions& options,
                        std::unique_ptr<rocksdb::FSDirectory>* directory, Debug* debug) override;
  IOStatus RenameFile(const std::string& from, const std::string& to, const IOOptions& options,
                      Debug* debug) override;
  IOStatus DeleteFile(const std::string& path, const IOOptions& options, Debug* debug) override;
  IOStatus LockFile(const std::string& path, const IOOptions& options, rocksdb::FileLock** lock,
                    Debug* debug) override;
  IOStatus UnlockFile(rocksdb::FileLock* lock, const IOOptions& options, Debug* debug) override;

 private:
  template <class Change>
  IOStatus attempt_by_path(Change change);
  void freeze_unless_ok(const IOStatus& status);

  Folder folder_;
  OwningProcess owner_;
  rocksdb::FileLock held_;
  std::atomic<bool> is_frozen_ = false;
  std::atomic<bool> is_draft_ = false;
  mutable std::mutex mutex_;
  IOStatus failure_;
};

}  // namespace dynsub::storage
