#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace dynsub::storage {

/// The versions of everything that docs/storage-format.md describes. A store has the first that can
/// say all that it holds.
inline constexpr int first_format = 1;
inline constexpr int format_of_edits = 4;
inline constexpr int format_version = 4;

/// The keys of `meta`. A definition has its number after its prefix.
inline constexpr std::string_view problem_key = "problem";
inline constexpr std::string_view checkpoint_key = "checkpoint";
inline constexpr std::string_view definition_prefix = "selection";
/// The feed's keys are those from the first of these up to the second.
inline constexpr std::string_view feed_prefix = "feed ";
inline constexpr std::string_view feed_end = "feed!";
inline constexpr std::string_view moves_prefix = "feed moves";
inline constexpr std::string_view picks_prefix = "feed picks";

/// Eight bytes, big-endian, so that keys sort as their numbers do.
inline std::string number_key(std::uint64_t number) {
  std::string key(8, '\0');
  for (std::size_t i = 8; i-- > 0; number >>= 8U) key[i] = static_cast<char>(number & 0xFFU);
  return key;
}

/// The first number of a key.
inline std::uint64_t key_number(std::string_view key) {
  std::uint64_t number = 0;
  for (const char byte : key.substr(0, 8)) number = number << 8U | static_cast<unsigned char>(byte);
  return number;
}

/// The key of one of an element's records. No key is written twice. The first record is under the
/// element's version alone. Later ones have the checkpoint that wrote them too, and so follow it.
struct ElementKey {
  std::uint64_t version = 0;
  std::uint64_t checkpoint = 0;
  bool is_whole = true;  ///< Otherwise it is a delta.

  [[nodiscard]] std::string bytes() const {
    if (checkpoint == 0) return number_key(version);
    return number_key(version) + number_key(checkpoint) + (is_whole ? '\1' : '\0');
  }
  static ElementKey of(std::string_view key) {
    if (key.size() <= 8) return {key_number(key)};
    return {key_number(key), key_number(key.substr(8)), key.back() != 0};
  }
};

}  // namespace dynsub::storage
