#include "storage/disk/unrecycled_logs.h"

#include <rocksdb/file_system.h>

#include <fstream>

#include "storage/disk/wal_framing.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

std::string fragment(char type, const std::string& body) {
  return std::string("crc!") + static_cast<char>(body.size()) + '\0' + type + body;
}

std::string as_rocksdb_reads(const std::string& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
  const auto files = storage::with_unrecycled_logs(rocksdb::FileSystem::Default());
  std::unique_ptr<rocksdb::FSSequentialFile> file;
  REQUIRE(files->NewSequentialFile(path, {}, &file, nullptr).ok());
  std::string room(storage::wal_block_bytes, '\0');
  rocksdb::Slice block;
  REQUIRE(file->Read(room.size(), {}, &block, room.data(), nullptr).ok());
  return block.ToString();
}

}  // namespace

TEST_CASE("a fragment that claims to be from a recycled log is read as an ordinary one") {
  const Scratch scratch;
  const std::string sound = fragment(2, "\x05\x05\x05\x05\x05\x05\x05\x05") + fragment(4, "end");
  const std::string torn = sound + fragment(5, "rubbish");
  CHECK(as_rocksdb_reads(scratch / "1.log", sound) == sound);
  CHECK(as_rocksdb_reads(scratch / "2.log", torn) == sound + fragment(1, "rubbish"));
  CHECK(as_rocksdb_reads(scratch / "MANIFEST-3", torn) == torn);
}

}  // namespace dynsub::test
