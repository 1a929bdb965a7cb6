#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

// Coins that are hashes, so that each can be tossed again at any time, and many at once.

namespace dynsub::engine {

/// A coin is a number below this. It comes up if it is below its *limit*.
inline constexpr std::uint32_t coin_sides = std::uint32_t{1} << 31U;

namespace coin_mixing {
inline constexpr std::uint32_t first = 0x21F0AAAD;
inline constexpr std::uint32_t second = 0x735A2D97;
}  // namespace coin_mixing

/// The key and the salt must be hashes already.
constexpr std::uint32_t coin(std::uint32_t key, std::uint32_t salt) {
  std::uint32_t bits = key + salt;
  bits = (bits ^ bits >> 16U) * coin_mixing::first;
  return ((bits ^ bits >> 15U) * coin_mixing::second) >> 1U;
}

/// The coins from `low` up to, and not including, `high`; or up to each one's own of `highs`.
struct CoinRange {
  std::uint32_t low = 0;
  std::uint32_t high = 0;
  const std::uint32_t* highs = nullptr;

  [[nodiscard]] bool holds(std::uint32_t side, std::size_t i) const {
    return side >= low && side < (highs == nullptr ? high : highs[i]);
  }
};

/// A position from `start` on, before which no key has its coin in the range.
[[nodiscard]] std::size_t skip_coins(std::span<const std::uint32_t> keys, std::uint32_t salt,
                                     const CoinRange& range, std::size_t start);

/// Calls `visit` with the position of each key whose coin is in the range.
template <class Visit>
void toss(std::span<const std::uint32_t> keys, std::uint32_t salt, const CoinRange& range,
          Visit visit) {
  constexpr std::size_t few = 8;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (keys.size() - i > few && (i = skip_coins(keys, salt, range, i)) == keys.size()) return;
    if (range.holds(coin(keys[i], salt), i)) visit(i);
  }
}

}  // namespace dynsub::engine
