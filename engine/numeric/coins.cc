// Highway includes this file again for each target, and compiles the middle part each time.

#include "engine/numeric/coins.h"

#include <algorithm>

#include "engine/numeric/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/numeric/coins.cc"
#include <hwy/foreach_target.h>  // Before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dynsub::engine::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Tag>
std::size_t skip_with(Tag tag, std::span<const std::uint32_t> keys, std::uint32_t salt,
                      const CoinRange& range, std::size_t start) {
  const std::size_t lanes = hn::Lanes(tag);
  const auto low = hn::Set(tag, range.low);
  while (start < keys.size()) {
    // The last load overlaps the one before it.
    const std::size_t at = std::min(start, keys.size() - lanes);
    auto bits = hn::Add(hn::LoadU(tag, &keys[at]), hn::Set(tag, salt));
    bits = hn::Mul(hn::Xor(bits, hn::ShiftRight<16>(bits)), hn::Set(tag, coin_mixing::first));
    bits = hn::Mul(hn::Xor(bits, hn::ShiftRight<15>(bits)), hn::Set(tag, coin_mixing::second));
    const auto high =
        range.highs == nullptr ? hn::Set(tag, range.high) : hn::LoadU(tag, range.highs + at);
    const auto is_in =
        hn::AndNot(hn::FirstN(tag, start - at),
                   hn::Lt(hn::Sub(hn::ShiftRight<1>(bits), low), hn::Sub(high, low)));
    if (!hn::AllFalse(tag, is_in))
      return at + static_cast<std::size_t>(hn::FindFirstTrue(tag, is_in));
    start = at + lanes;
  }
  return start;
}

std::size_t skip_all(std::span<const std::uint32_t> keys, std::uint32_t salt,
                     const CoinRange& range, std::size_t start) {
  if (keys.size() >= 16)
    return skip_with(hn::CappedTag<std::uint32_t, 16>(), keys, salt, range, start);
  return keys.size() >= 8 ? skip_with(hn::CappedTag<std::uint32_t, 8>(), keys, salt, range, start)
                          : start;
}

}  // namespace dynsub::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dynsub::engine {

HWY_EXPORT(skip_all);

std::size_t skip_coins(std::span<const std::uint32_t> keys, std::uint32_t salt,
                       const CoinRange& range, std::size_t start) {
  return HWY_DYNAMIC_DISPATCH(skip_all)(keys, salt, range, start);
}

}  // namespace dynsub::engine
#endif
