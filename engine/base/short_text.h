#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

// Most names are a few bytes long, and a call into the C library then costs more than the work.
// These handle 4 to 8 bytes as two words that overlap, and 1 to 3 as first, middle and last.

namespace dynsub::engine {

/// Equal for two texts of one length, at most 8, exactly if the texts are.
inline std::uint64_t short_text_bits(std::string_view text) {
  const auto byte = [&](std::size_t at) {
    return std::uint64_t{static_cast<unsigned char>(text[at])};
  };
  if (text.empty()) return 0;
  if (text.size() < 4) return byte(0) | byte(text.size() / 2) << 8U | byte(text.size() - 1) << 16U;
  std::uint32_t first = 0;
  std::uint32_t last = 0;
  std::memcpy(&first, text.data(), 4);
  std::memcpy(&last, text.data() + text.size() - 4, 4);
  return first | std::uint64_t{last} << 32U;
}

inline bool is_short_ascii(std::string_view text) {
  return text.size() <= 8 && (short_text_bits(text) & 0x8080808080808080U) == 0;
}

/// `memcpy`, of any length.
inline void copy_short(char* to, const char* from, std::size_t size) {
  if (size > 8) {
    std::memcpy(to, from, size);
  } else if (size >= 4) {
    std::memcpy(to, from, 4);
    std::memcpy(to + size - 4, from + size - 4, 4);
  } else if (size > 0) {
    to[0] = from[0];
    to[size / 2] = from[size / 2];
    to[size - 1] = from[size - 1];
  }
}

}  // namespace dynsub::engine
