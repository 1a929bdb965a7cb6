#include "storage/disk/spool.h"

#include <cstdint>
#include <cstring>

namespace dynsub::storage {
namespace {

// An entry is the key, the length of the record, and the record.
using Length = std::uint64_t;
constexpr std::size_t key_bytes = 8;
constexpr std::size_t header_bytes = key_bytes + sizeof(Length);

}  // namespace

std::vector<SpoolEntry> spool_entries(std::string_view bytes) {
  std::vector<SpoolEntry> entries;
  while (bytes.size() >= header_bytes) {
    Length length = 0;
    std::memcpy(&length, bytes.data() + key_bytes, sizeof length);
    if (length == 0 || length > bytes.size() - header_bytes) break;
    entries.push_back({bytes.substr(0, key_bytes), bytes.substr(header_bytes, length)});
    bytes.remove_prefix(header_bytes + length);
  }
  return entries;
}

}  // namespace dynsub::storage
