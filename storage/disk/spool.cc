#include "storage/disk/spool.h"

#include <linux/magic.h>
#include <rocksdb/env.h>
#include <sys/vfs.h>

#include <cstdint>
#include <cstring>
#include <string>

namespace dynsub::storage {
namespace {

// An entry is the key, the length of the record, and the record.
using Length = std::uint64_t;
constexpr std::size_t key_bytes = 8;
constexpr std::size_t header_bytes = key_bytes + sizeof(Length);

}  // namespace

std::vector<Spool::Entry> Spool::entries_in(std::string_view bytes) {
  std::vector<Entry> entries;
  while (bytes.size() >= header_bytes) {
    Length length = 0;
    std::memcpy(&length, bytes.data() + key_bytes, sizeof length);
    if (length == 0 || length > bytes.size() - header_bytes) break;
    entries.push_back({bytes.substr(0, key_bytes), bytes.substr(header_bytes, length)});
    bytes.remove_prefix(header_bytes + length);
  }
  return entries;
}

bool Spool::is_safe_in(const Folder& folder) {
  if (folder.disk().spools_anywhere) return true;
  struct statfs found {};
  return ::statfs(folder.path().c_str(), &found) == 0 &&
         (found.f_type == EXT4_SUPER_MAGIC || found.f_type == XFS_SUPER_MAGIC ||
          found.f_type == TMPFS_MAGIC);
}

// Writing the zeros takes the room on the disk now, when a lack of it is an ordinary error.
Spool::Spool(const Folder& folder) {
  folder.write(file_name, std::string(file_bytes, '\0'));
  folder.check(folder.env()->NewMemoryMappedFileBuffer(folder.file(file_name), &mapping_),
               "map the file SPOOL");
}

Spool::~Spool() = default;

bool Spool::has_room_for(Entry entry) const {
  return used_ + header_bytes + entry.record.size() <= mapping_->GetLen();
}

void Spool::add(Entry entry) {
  char* const start = static_cast<char*>(mapping_->GetBase()) + used_;
  const Length length = entry.record.size();
  std::memcpy(start, entry.key.data(), key_bytes);
  std::memcpy(start + key_bytes, &length, sizeof length);
  std::memcpy(start + header_bytes, entry.record.data(), length);
  used_ += header_bytes + length;
}

std::string_view Spool::bytes() const {
  return {static_cast<const char*>(mapping_->GetBase()), used_};
}

}  // namespace dynsub::storage
