#include "storage/disk/unrecycled_logs.h"

#include <rocksdb/file_system.h>

#include <string>
#include <utility>

#include "storage/disk/wal_framing.h"

namespace dynsub::storage {
namespace {

class UnrecycledLog final : public rocksdb::FSSequentialFileOwnerWrapper {
 public:
  using FSSequentialFileOwnerWrapper::FSSequentialFileOwnerWrapper;

  // RocksDB reads one block at a time. With an ordinary type, rubbish fails its CRC like any other.
  rocksdb::IOStatus Read(std::size_t wanted, const rocksdb::IOOptions& options,
                         rocksdb::Slice* bytes, char* scratch,
                         rocksdb::IODebugContext* debug) override {
    rocksdb::IOStatus status = target()->Read(wanted, options, bytes, scratch, debug);
    if (!status.ok() || wanted != wal_block_bytes || bytes->data() != scratch) return status;
    for (std::size_t at = 0; at + FragmentHeader::bytes <= bytes->size();) {
      const FragmentHeader header(scratch + at);
      if (header.type > last_part) scratch[at + FragmentHeader::type_at] = whole_write;
      at += FragmentHeader::bytes + header.length;
    }
    return status;
  }
};

class UnrecycledLogs final : public rocksdb::FileSystemWrapper {
 public:
  using FileSystemWrapper::FileSystemWrapper;

  [[nodiscard]] const char* Name() const override { return "UnrecycledLogs"; }

  rocksdb::IOStatus NewSequentialFile(const std::string& path, const rocksdb::FileOptions& options,
                                      std::unique_ptr<rocksdb::FSSequentialFile>* file,
                                      rocksdb::IODebugContext* debug) override {
    rocksdb::IOStatus status = target()->NewSequentialFile(path, options, file, debug);
    if (status.ok() && path.ends_with(".log"))
      *file = std::make_unique<UnrecycledLog>(std::move(*file));
    return status;
  }
};

}  // namespace

std::shared_ptr<rocksdb::FileSystem> with_unrecycled_logs(
    const std::shared_ptr<rocksdb::FileSystem>& base) {
  return std::make_shared<UnrecycledLogs>(base);
}

}  // namespace dynsub::storage
