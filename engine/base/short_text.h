#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

// Most names are a few bytes long, and a call into the C library then costs more than the work.

namespace dynsub::engine {

inline constexpr std::size_t short_bytes = 8;

/// The bits that no ASCII text has.
inline constexpr std::uint64_t high_bits = 0x8080808080808080U;

/// Text of at most `short_bytes`, filled up with zeros. The pieces that it reads overlap.
inline std::uint64_t short_text_bits(std::string_view text) {
  const auto piece = [&](auto bits, std::size_t at) {
    std::memcpy(&bits, text.data() + at, sizeof bits);
    return std::uint64_t{bits} << (8 * at);
  };
  const std::size_t size = text.size();
  if (size >= 4) return piece(std::uint32_t(), 0) | piece(std::uint32_t(), size - 4);
  if (size == 0) return 0;
  return piece(std::uint8_t(), 0) | piece(std::uint8_t(), size / 2) |
         piece(std::uint8_t(), size - 1);
}

inline bool is_short_ascii(std::string_view text) {
  return text.size() <= short_bytes && (short_text_bits(text) & high_bits) == 0;
}

}  // namespace dynsub::engine
