#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

// Most names are a few bytes long. A call into the C library then costs more than the work, and so
// does a branch on the length, which cannot be predicted.

namespace dynsub::engine {

/// Every string can be read so far however few bytes it holds, since even an empty one has a
/// buffer.
inline constexpr std::size_t short_bytes = 8;
static_assert(sizeof(std::string) > 2 * short_bytes, "a string must hold short text in itself");

/// The bits that no ASCII text has.
inline constexpr std::uint64_t high_bits = 0x8080808080808080U;

/// Text of at most `short_bytes`, filled up with zeros.
inline std::uint64_t short_text_bits(const std::string& text) {
  static constexpr auto masks = [] {
    std::array<std::uint64_t, short_bytes + 1> of_size{};
    for (std::size_t size = 1; size <= short_bytes; ++size)
      of_size[size] = of_size[size - 1] << 8U | 0xFFU;
    return of_size;
  }();
  std::uint64_t bits = 0;
  std::memcpy(&bits, text.data(), short_bytes);
  return bits & masks[text.size()];
}

/// The same for text that may have nothing after it. The pieces that it reads overlap.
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

inline bool is_short_ascii(const std::string& text) {
  return text.size() <= short_bytes && (short_text_bits(text) & high_bits) == 0;
}

/// Copies the text to a place that has `room` for it. Some of the rest of that room may be zeroed.
inline void copy_text(char* to, std::size_t room, const std::string& text) {
  if (text.size() <= short_bytes && room >= short_bytes) {
    const std::uint64_t bits = short_text_bits(text);
    std::memcpy(to, &bits, short_bytes);
  } else {
    text.copy(to, text.size());
  }
}

}  // namespace dynsub::engine
