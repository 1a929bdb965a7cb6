#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace dynsub::storage {

/// The versions of everything that docs/storage-format.md describes. A store has the first that can
/// say all that it holds.
inline constexpr int first_format = 1;
inline constexpr int format_version = 3;

/// The two keys of `meta`.
inline constexpr std::string_view problem_key = "problem";
inline constexpr std::string_view checkpoint_key = "checkpoint";

/// Eight bytes, big-endian, so that keys sort as their numbers do.
inline std::string number_key(std::uint64_t number) {
  std::string key(8, '\0');
  for (std::size_t i = 8; i-- > 0; number >>= 8U) key[i] = static_cast<char>(number & 0xFFU);
  return key;
}

inline std::uint64_t key_number(std::string_view key) {
  std::uint64_t number = 0;
  for (const char byte : key) number = number << 8U | static_cast<unsigned char>(byte);
  return number;
}

}  // namespace dynsub::storage
