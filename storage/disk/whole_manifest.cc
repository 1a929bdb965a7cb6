#include "storage/disk/whole_manifest.h"

#include <rocksdb/file_system.h>
#include <rocksdb/version.h>

#include <filesystem>
#include <string>
#include <tuple>
#include <utility>

#include "storage/disk/freezing_files.h"

namespace dynsub::storage {
namespace {

using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;

// During version 8, RocksDB began to refuse to open unless it can write that file.
constexpr bool insists_on_options = ROCKSDB_MAJOR >= 8;

class WholeFile final : public rocksdb::FSWritableFile {
 public:
  WholeFile(FreezingFiles& files, std::filesystem::path path)
      : files_(files), path_(std::move(path)) {}

  using FSWritableFile::Append;
  IOStatus Append(const rocksdb::Slice& data, const IOOptions&, IODebugContext*) override {
    bytes_.append(data.data(), data.size());
    return IOStatus::OK();
  }

  IOStatus Sync(const IOOptions& options, IODebugContext* debug) override {
    // Replacing a file makes ext4 write it out, which a draft can do without.
    if (files_.is_draft()) std::ignore = files_.DeleteFile(path_, options, debug);
    const std::string next = path_.parent_path() / next_manifest_name;
    std::unique_ptr<rocksdb::FSDirectory> folder;
    IOStatus status = rocksdb::WriteStringToFile(&files_, bytes_, next, /*should_sync=*/true);
    if (status.ok()) status = files_.RenameFile(next, path_, options, debug);
    if (status.ok()) status = files_.NewDirectory(path_.parent_path(), options, &folder, debug);
    return status.ok() ? folder->Fsync(options, debug) : status;
  }

  // RocksDB relies on nothing that it has not synced.
  IOStatus Flush(const IOOptions&, IODebugContext*) override { return IOStatus::OK(); }
  IOStatus Close(const IOOptions&, IODebugContext*) override { return IOStatus::OK(); }
  std::uint64_t GetFileSize(const IOOptions&, IODebugContext*) override { return bytes_.size(); }

 private:
  FreezingFiles& files_;
  std::filesystem::path path_;
  std::string bytes_;
};

class WholeManifests final : public rocksdb::FileSystemWrapper {
 public:
  explicit WholeManifests(const std::shared_ptr<FreezingFiles>& files)
      : FileSystemWrapper(files), files_(*files) {}

  [[nodiscard]] const char* Name() const override { return "WholeManifests"; }

  IOStatus NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                           std::unique_ptr<rocksdb::FSWritableFile>* file,
                           IODebugContext* debug) override {
    const std::string name = std::filesystem::path(path).filename();
    if (!insists_on_options && name.starts_with("OPTIONS-")) {
      return IOStatus::NotSupported("no file of options is kept");
    }
    if (!name.starts_with("MANIFEST-")) {
      return target()->NewWritableFile(path, options, file, debug);
    }
    *file = std::make_unique<WholeFile>(files_, path);
    return IOStatus::OK();
  }

 private:
  FreezingFiles& files_;
};

}  // namespace

std::shared_ptr<rocksdb::FileSystem> with_whole_manifests(
    const std::shared_ptr<FreezingFiles>& base) {
  return std::make_shared<WholeManifests>(base);
}

}  // namespace dynsub::storage
