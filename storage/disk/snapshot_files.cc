#include "storage/disk/snapshot_files.h"

#include <fcntl.h>
#include <rocksdb/file_system.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <map>
#include <optional>
#include <system_error>
#include <utility>

#include "storage/disk/database_files.h"
#include "storage/disk/spool.h"

namespace dynsub::storage {
namespace {

using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;
using rocksdb::Slice;

// The bytes that a file had when it was opened. RocksDB's files only ever grow.
class HeldFile {
 public:
  explicit HeldFile(std::string path)
      : path_(std::move(path)),
        descriptor_(::open(path_.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
    struct stat found {};
    if (descriptor_ < 0 || ::fstat(descriptor_, &found) != 0) failure_ = errno;
    size_ = static_cast<std::uint64_t>(found.st_size);
    // A writer of version 0.1 could leave more empty logs than a process may have open files.
    if (size_ == 0 && descriptor_ >= 0) ::close(std::exchange(descriptor_, -1));
  }
  HeldFile(const HeldFile&) = delete;
  HeldFile& operator=(const HeldFile&) = delete;
  ~HeldFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
  }

  // For a file that is overwritten in place.
  void copy_first(std::size_t most) {
    std::string buffer(most, '\0');
    Slice bytes;
    if (failure_ == 0 && !read(0, most, &bytes, buffer.data()).ok()) failure_ = EIO;
    copy_ = bytes.ToString();
    size_ = bytes.size();
  }

  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] IOStatus status() const { return status_of(failure_); }

  IOStatus read(std::uint64_t offset, std::size_t wanted, Slice* bytes, char* scratch) const {
    wanted = std::min<std::uint64_t>(wanted, size_ - std::min(offset, size_));
    std::size_t done = copy_ && wanted > 0 ? copy_->copy(scratch, wanted, offset) : 0;
    while (done < wanted) {
      const ssize_t got =
          ::pread(descriptor_, scratch + done, wanted - done, static_cast<off_t>(offset + done));
      if (got == 0) break;
      if (got < 0 && errno != EINTR) return status_of(errno);
      if (got > 0) done += static_cast<std::size_t>(got);
    }
    *bytes = Slice(scratch, done);
    return IOStatus::OK();
  }

 private:
  [[nodiscard]] IOStatus status_of(int failure) const {
    if (failure == 0) return IOStatus::OK();
    const std::string cause = std::generic_category().message(failure);
    return failure == ENOENT ? IOStatus::PathNotFound(path_, cause)
                             : IOStatus::IOError(path_, cause);
  }

  std::string path_;
  int descriptor_;
  int failure_ = 0;
  std::uint64_t size_ = 0;
  std::optional<std::string> copy_;
};

using HeldFiles = std::map<std::string, std::shared_ptr<HeldFile>>;

class ReadInOrder final : public rocksdb::FSSequentialFile {
 public:
  explicit ReadInOrder(std::shared_ptr<HeldFile> file) : file_(std::move(file)) {}

  IOStatus Read(std::size_t wanted, const IOOptions&, Slice* bytes, char* scratch,
                IODebugContext*) override {
    IOStatus status = file_->read(offset_, wanted, bytes, scratch);
    if (status.ok()) offset_ += bytes->size();
    return status;
  }
  IOStatus Skip(std::uint64_t bytes) override {
    offset_ += bytes;
    return IOStatus::OK();
  }

 private:
  std::shared_ptr<HeldFile> file_;
  std::uint64_t offset_ = 0;
};

class ReadAnywhere final : public rocksdb::FSRandomAccessFile {
 public:
  explicit ReadAnywhere(std::shared_ptr<HeldFile> file) : file_(std::move(file)) {}

  IOStatus Read(std::uint64_t offset, std::size_t wanted, const IOOptions&, Slice* bytes,
                char* scratch, IODebugContext*) const override {
    return file_->read(offset, wanted, bytes, scratch);
  }

 private:
  std::shared_ptr<HeldFile> file_;
};

class SnapshotFiles final : public rocksdb::FileSystemWrapper {
 public:
  explicit SnapshotFiles(HeldFiles files)
      : FileSystemWrapper(FileSystem::Default()), files_(std::move(files)) {}

  [[nodiscard]] const char* Name() const override { return "SnapshotFiles"; }

  IOStatus NewSequentialFile(const std::string& path, const rocksdb::FileOptions&,
                             std::unique_ptr<rocksdb::FSSequentialFile>* out,
                             IODebugContext*) override {
    return with(path, [&](const auto& file) { *out = std::make_unique<ReadInOrder>(file); });
  }
  IOStatus NewRandomAccessFile(const std::string& path, const rocksdb::FileOptions&,
                               std::unique_ptr<rocksdb::FSRandomAccessFile>* out,
                               IODebugContext*) override {
    return with(path, [&](const auto& file) { *out = std::make_unique<ReadAnywhere>(file); });
  }
  IOStatus GetFileSize(const std::string& path, const IOOptions&, std::uint64_t* size,
                       IODebugContext*) override {
    return with(path, [&](const auto& file) { *size = file->size(); });
  }
  IOStatus FileExists(const std::string& path, const IOOptions&, IODebugContext*) override {
    return files_.contains(name_in(path)) ? IOStatus::OK() : IOStatus::NotFound(path);
  }
  IOStatus GetChildren(const std::string& /*folder*/, const IOOptions&,
                       std::vector<std::string>* names, IODebugContext*) override {
    names->clear();
    for (const auto& file : files_) names->push_back(file.first);
    return IOStatus::OK();
  }
  IOStatus GetChildrenFileAttributes(const std::string& /*folder*/, const IOOptions&,
                                     std::vector<rocksdb::FileAttributes>* out,
                                     IODebugContext*) override {
    out->clear();
    for (const auto& [name, file] : files_) out->push_back({name, file->size()});
    return IOStatus::OK();
  }

 private:
  static std::string name_in(const std::string& path) { return path.substr(path.rfind('/') + 1); }

  template <class Use>
  [[nodiscard]] IOStatus with(const std::string& path, Use use) const {
    const auto found = files_.find(name_in(path));
    if (found == files_.end()) return IOStatus::PathNotFound(path, "No such file or directory");
    use(found->second);
    return found->second->status();
  }

  HeldFiles files_;
};

// A writer completes a file before it names it in another. So the files that name others come
// first, or a table might be held at less than its final size. So does the spool, whose records are
// overwritten only once they are in another file.
std::vector<std::string> names_to_hold(const Folder& folder) {
  std::vector<std::string> names;
  for (const auto& file : folder.list()) {
    if (is_database_file(file.first) && file.first != lock_name) names.push_back(file.first);
  }
  std::stable_partition(names.begin(), names.end(), [](const std::string& name) {
    return name == "CURRENT" || name.starts_with("MANIFEST-") || name == spool_name;
  });
  return names;
}

}  // namespace

// The files are of one moment if none came or went while they were being opened. That takes so
// short a time that even the busiest writer leaves room for it.
std::shared_ptr<rocksdb::FileSystem> snapshot_of(const Folder& folder) {
  constexpr int most_attempts = 10'000;
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    const std::vector<std::string> names = names_to_hold(folder);
    HeldFiles files;
    for (const std::string& name : names) {
      files[name] = std::make_shared<HeldFile>(folder.file(name));
      if (name == spool_name) files[name]->copy_first(spool_bytes);
    }
    if (names == names_to_hold(folder)) return std::make_shared<SnapshotFiles>(std::move(files));
  }
  throw folder.error(ErrorCode::store_in_use,
                     "a writer is changing the store, and no whole state could be read");
}

}  // namespace dynsub::storage
