// Distributions build RocksDB for the oldest processors, so it computes the CRC-32C of its log from
// tables, which takes longer than writing the log. Where RocksDB is linked into the tool, the
// linker sends those calls here: see tools/cmake/quick_start.cmake.

#include <nmmintrin.h>

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace dynsub::cli {

// Both stand for rocksdb::crc32c::Extend, which continues `crc` over more bytes.
std::uint32_t extend_by_tables(std::uint32_t crc, const char* bytes,
                               std::size_t size) __asm__("__real__ZN7rocksdb6crc32c6ExtendEjPKcm");
std::uint32_t extend_crc(std::uint32_t crc, const char* bytes,
                         std::size_t size) __asm__("__wrap__ZN7rocksdb6crc32c6ExtendEjPKcm");

namespace {

[[gnu::target("sse4.2")]] std::uint32_t extend_by_words(std::uint32_t crc, const char* bytes,
                                                        std::size_t words) {
  std::uint64_t state = ~crc;
  for (std::uint64_t word = 0; words > 0; --words, bytes += sizeof word) {
    std::memcpy(&word, bytes, sizeof word);
    state = _mm_crc32_u64(state, word);
  }
  return ~static_cast<std::uint32_t>(state);
}

}  // namespace

std::uint32_t extend_crc(std::uint32_t crc, const char* bytes, std::size_t size) {
  const std::size_t words = __builtin_cpu_supports("sse4.2") ? size / 8 : 0;
  if (words > 0) crc = extend_by_words(crc, bytes, words);
  return extend_by_tables(crc, bytes + 8 * words, size - 8 * words);
}

}  // namespace dynsub::cli
