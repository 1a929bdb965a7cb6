#include "storage/disk/freezing_files.h"

#include <utility>

namespace dynsub::storage {
namespace {

using rocksdb::IOOptions;
using rocksdb::IOStatus;
using Debug = rocksdb::IODebugContext;

class FreezingFile final : public rocksdb::FSWritableFile {
 public:
  // `file` is null if the files are frozen.
  FreezingFile(FreezingFiles& files, std::unique_ptr<FSWritableFile> file)
      : files_(files), file_(std::move(file)) {}

  using FSWritableFile::Append;
  IOStatus Append(const rocksdb::Slice& data, const IOOptions& options, Debug* debug) override {
    size_ += data.size();
    return files_.attempt([&] { return file_->Append(data, options, debug); });
  }
  IOStatus Flush(const IOOptions& options, Debug* debug) override {
    return files_.attempt([&] { return file_->Flush(options, debug); });
  }
  IOStatus Sync(const IOOptions& options, Debug* debug) override {
    return files_.attempt_sync([&] { return file_->Sync(options, debug); });
  }
  IOStatus RangeSync(std::uint64_t at, std::uint64_t bytes, const IOOptions& options,
                     Debug* debug) override {
    return files_.attempt([&] { return file_->RangeSync(at, bytes, options, debug); });
  }
  IOStatus Close(const IOOptions& options, Debug* debug) override {
    return files_.attempt([&] { return file_->Close(options, debug); });
  }
  std::uint64_t GetFileSize(const IOOptions&, Debug*) override { return size_; }
  [[nodiscard]] bool IsSyncThreadSafe() const override { return true; }

 private:
  FreezingFiles& files_;
  std::unique_ptr<FSWritableFile> file_;
  std::atomic<std::uint64_t> size_ = 0;
};

class FreezingDirectory final : public rocksdb::FSDirectory {
 public:
  FreezingDirectory(FreezingFiles& files, std::unique_ptr<FSDirectory> directory)
      : files_(files), directory_(std::move(directory)) {}

  IOStatus Fsync(const IOOptions& options, Debug* debug) override {
    return files_.attempt_sync([&] { return directory_->Fsync(options, debug); });
  }
  IOStatus Close(const IOOptions& options, Debug* debug) override {
    return directory_->Close(options, debug);
  }

 private:
  FreezingFiles& files_;
  std::unique_ptr<FSDirectory> directory_;
};

}  // namespace

FreezingFiles::FreezingFiles(Folder folder)
    : FileSystemWrapper(folder.env()->GetFileSystem()), folder_(std::move(folder)) {}

// Another store may have taken the folder's name.
template <class Change>
IOStatus FreezingFiles::attempt_by_path(Change change) {
  return attempt([&] { return folder_.has_moved() ? IOStatus::IOError(Folder::moved) : change(); });
}

// The caller's `WriterLock` has the file already.
IOStatus FreezingFiles::LockFile(const std::string& /*path*/, const IOOptions& /*options*/,
                                 rocksdb::FileLock** lock, Debug* /*debug*/) {
  *lock = &held_;
  return IOStatus::OK();
}

IOStatus FreezingFiles::UnlockFile(rocksdb::FileLock* /*lock*/, const IOOptions& /*options*/,
                                   Debug* /*debug*/) {
  return IOStatus::OK();
}

IOStatus FreezingFiles::failure() const {
  if (!is_frozen_) return IOStatus::OK();
  const std::scoped_lock lock(mutex_);
  return failure_;
}

void FreezingFiles::freeze_unless_ok(const IOStatus& status) {
  if (status.ok()) return;
  const std::scoped_lock lock(mutex_);
  if (!is_frozen_.exchange(true)) failure_ = status;
}

IOStatus FreezingFiles::NewWritableFile(const std::string& path,
                                        const rocksdb::FileOptions& options,
                                        std::unique_ptr<rocksdb::FSWritableFile>* file,
                                        Debug* debug) {
  IOStatus status =
      attempt_by_path([&] { return target()->NewWritableFile(path, options, file, debug); });
  *file = std::make_unique<FreezingFile>(*this, std::move(*file));
  return status;
}

IOStatus FreezingFiles::NewDirectory(const std::string& path, const IOOptions& options,
                                     std::unique_ptr<rocksdb::FSDirectory>* directory,
                                     Debug* debug) {
  IOStatus status = target()->NewDirectory(path, options, directory, debug);
  if (status.ok()) *directory = std::make_unique<FreezingDirectory>(*this, std::move(*directory));
  return status;
}

IOStatus FreezingFiles::RenameFile(const std::string& from, const std::string& to,
                                   const IOOptions& options, Debug* debug) {
  return attempt_by_path([&] { return target()->RenameFile(from, to, options, debug); });
}

IOStatus FreezingFiles::DeleteFile(const std::string& path, const IOOptions& options,
                                   Debug* debug) {
  return attempt_by_path([&] {
    const IOStatus status = target()->DeleteFile(path, options, debug);
    return status.IsPathNotFound() ? IOStatus::OK() : status;
  });
}

}  // namespace dynsub::storage
