#include "storage/disk/unrecycled_logs.h"

#include <rocksdb/file_system.h>

#include <cstdint>
#include <cstring>
#include <string>
#include <utility>

namespace dynsub::storage {
namespace {

class UnrecycledLog final : public rocksdb::FSSequentialFileOwnerWrapper {
 public:
  using FSSequentialFileOwnerWrapper::FSSequentialFileOwnerWrapper;

  // RocksDB reads one block at a time. A fragment begins with a CRC (4 bytes), a length (2) and a
  // type. A store writes only the four ordinary types, and with one of those, rubbish fails its CRC
  // like any other.
  rocksdb::IOStatus Read(std::size_t wanted, const rocksdb::IOOptions& options,
                         rocksdb::Slice* bytes, char* scratch,
                         rocksdb::IODebugContext* debug) override {
    constexpr std::size_t block = 32768;
    constexpr std::size_t header = 7;
    constexpr unsigned char last_ordinary_type = 4;
    rocksdb::IOStatus status = target()->Read(wanted, options, bytes, scratch, debug);
    if (!status.ok() || wanted != block || bytes->data() != scratch) return status;
    std::uint16_t length = 0;
    for (std::size_t at = 0; at + header <= bytes->size(); at += header + length) {
      std::memcpy(&length, scratch + at + 4, sizeof length);
      const auto type = static_cast<unsigned char>(scratch[at + 6]);
      if (type > last_ordinary_type) scratch[at + 6] = 1;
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
