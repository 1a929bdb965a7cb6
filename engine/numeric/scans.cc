// Highway includes this file again for each target, and compiles the middle part each time.

#include "engine/numeric/scans.h"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>

#include "engine/numeric/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/numeric/scans.cc"
#include <hwy/foreach_target.h>  // Before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dynsub::engine::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, 16>;
constexpr FloatTag floats;
constexpr hn::RebindToSigned<FloatTag> wholes;
constexpr hn::Rebind<std::uint8_t, FloatTag> narrow;
constexpr std::size_t lanes = hn::MaxLanes(floats);

std::size_t find_above(std::span<const float> row, float baseline, std::uint32_t* out) {
  std::size_t count = 0;
  const auto baselines = hn::Set(floats, baseline);
  for (std::size_t first = 0; first < row.size(); first += 64) {
    std::uint64_t found = 0;  // For 64 entries at once, since most such runs have few or none.
    for (std::size_t at = first; at < std::min(first + 64, row.size()); at += lanes) {
      std::uint8_t bits[8] = {};
      hn::StoreMaskBits(floats, hn::Gt(hn::LoadU(floats, &row[at]), baselines), bits);
      found |= std::bit_cast<std::uint64_t>(bits) << (at - first);
    }
    for (; found != 0; found &= found - 1) {
      out[count++] = static_cast<std::uint32_t>(first + std::countr_zero(found));
    }
  }
  return count;
}

void add_above(std::span<const float> row, float baseline, float weight, float* sums) {
  for (std::size_t at = 0; at < row.size(); at += lanes) {
    const auto excess =
        hn::Max(hn::Sub(hn::LoadU(floats, &row[at]), hn::Set(floats, baseline)), hn::Zero(floats));
    hn::StoreU(hn::Add(hn::LoadU(floats, sums + at), hn::Mul(excess, hn::Set(floats, weight))),
               floats, sums + at);
  }
}

void move_above(std::span<const float> row, float from, float to, double weight, double* sums) {
  constexpr hn::CappedTag<double, 8> doubles;
  for (std::size_t at = 0; at < row.size(); at += hn::MaxLanes(doubles)) {
    const auto entries =
        hn::PromoteTo(doubles, hn::LoadU(hn::Rebind<float, decltype(doubles)>(), &row[at]));
    const auto old_excess = hn::Max(hn::Sub(entries, hn::Set(doubles, from)), hn::Zero(doubles));
    const auto new_excess = hn::Max(hn::Sub(entries, hn::Set(doubles, to)), hn::Zero(doubles));
    hn::StoreU(hn::Add(hn::LoadU(doubles, sums + at),
                       hn::Mul(hn::Sub(new_excess, old_excess), hn::Set(doubles, weight))),
               doubles, sums + at);
  }
}

// Entry i belongs to class i mod 32, and `count` classes reach the count-th largest maximum.
float bar_for(std::span<const float> row, std::size_t count) {
  constexpr std::size_t classes = 32;
  constexpr float lowest = std::numeric_limits<float>::lowest();
  std::array<float, classes> maxima{};
  for (std::size_t first = 0; first < classes; first += lanes) {
    auto largest = hn::Set(floats, lowest);
    for (std::size_t at = first; at < row.size(); at += classes) {
      largest = hn::Max(largest, hn::LoadU(floats, &row[at]));
    }
    hn::StoreU(largest, floats, &maxima[first]);
  }
  float reached = lowest;
  for (const float maximum : maxima) {
    std::size_t no_less = 0;
    for (std::size_t at = 0; at < classes; at += lanes) {
      no_less +=
          hn::CountTrue(floats, hn::Ge(hn::LoadU(floats, &maxima[at]), hn::Set(floats, maximum)));
    }
    reached = std::max(reached, no_less >= count ? maximum : lowest);
  }
  return reached;
}

// The floats in ascending order.
float float_at(std::uint32_t place) {
  return std::bit_cast<float>(place >> 31U != 0 ? place ^ 1U << 31U : ~place);
}

// Bisecting those places has no branch to mispredict.
float select_by_bits(std::span<const float> entries, std::size_t rank) {
  std::uint32_t found = 0;
  for (std::uint32_t bit = 1U << 31U; bit != 0; bit >>= 1U) {
    const float guess = float_at(found | bit);
    std::size_t count = 0;
    for (std::size_t at = 0; at < entries.size(); at += lanes) {
      count +=
          hn::CountTrue(floats, hn::Ge(hn::LoadU(floats, &entries[at]), hn::Set(floats, guess)));
    }
    found |= count >= rank ? bit : 0;
    if (count != rank) continue;
    auto least = hn::Set(floats, std::numeric_limits<float>::max());
    for (std::size_t at = 0; at < entries.size(); at += lanes) {
      const auto some = hn::LoadU(floats, &entries[at]);
      least = hn::IfThenElse(hn::Ge(some, hn::Set(floats, guess)), hn::Min(least, some), least);
    }
    return hn::GetLane(hn::MinOfLanes(floats, least));
  }
  return float_at(found);
}

RoundedUp to_bytes(std::span<const float> row, std::uint8_t* bytes) {
  const auto zero = hn::Zero(floats);
  auto smallest = hn::Set(floats, std::numeric_limits<float>::max());
  auto largest = zero;
  for (std::size_t at = 0; at < row.size(); at += lanes) {
    smallest = hn::Min(smallest, hn::LoadU(floats, &row[at]));
    largest = hn::Max(largest, hn::LoadU(floats, &row[at]));
  }
  const float least = std::max(0.0F, hn::GetLane(hn::MinOfLanes(floats, smallest)));
  const float most = hn::GetLane(hn::MaxOfLanes(floats, largest));
  // A step is wide enough that a hundredth of it covers every rounding, here and in the reading.
  const float step = std::max({(most - least) / 254, most * 0x1p-14F, 1e-30F});
  for (std::size_t at = 0; at < row.size(); at += lanes) {
    const auto entries = hn::LoadU(floats, &row[at]);
    const auto steps = hn::Mul(hn::Sub(entries, hn::Set(floats, least)), hn::Set(floats, 1 / step));
    const auto above =
        hn::IfThenElseZero(hn::Gt(entries, zero), hn::Add(steps, hn::Set(floats, 1.01F)));
    hn::StoreU(hn::DemoteTo(narrow, hn::ConvertTo(wholes, above)), narrow, bytes + at);
  }
  return {least, step};
}

// Term i goes to sum i mod 16.
double excess_of_bytes(const std::uint8_t* bytes, RoundedUp scale,
                       std::span<const float> baselines) {
  std::array<float, 16> sums{};
  for (std::size_t first = 0; first < sums.size(); first += lanes) {
    auto sum = hn::Zero(floats);
    for (std::size_t at = first; at < baselines.size(); at += sums.size()) {
      const auto steps =
          hn::ConvertTo(floats, hn::PromoteTo(wholes, hn::LoadU(narrow, bytes + at)));
      const auto entries =
          hn::Add(hn::Mul(steps, hn::Set(floats, scale.step)), hn::Set(floats, scale.least));
      sum = hn::Add(sum,
                    hn::Max(hn::Sub(entries, hn::LoadU(floats, &baselines[at])), hn::Zero(floats)));
    }
    hn::StoreU(sum, floats, &sums[first]);
  }
  double total = 0;
  for (const float sum : sums) total += sum;
  return total * (1 + static_cast<double>(baselines.size() + 64) * 0x1p-27);
}

}  // namespace dynsub::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dynsub::engine {

HWY_EXPORT(find_above);
HWY_EXPORT(add_above);
HWY_EXPORT(move_above);
HWY_EXPORT(bar_for);
HWY_EXPORT(select_by_bits);
HWY_EXPORT(to_bytes);
HWY_EXPORT(excess_of_bytes);

std::size_t positions_above(std::span<const float> row, float baseline, std::uint32_t* out) {
  return HWY_DYNAMIC_DISPATCH(find_above)(row, baseline, out);
}

void add_excesses(std::span<const float> row, float baseline, float weight, float* sums) {
  HWY_DYNAMIC_DISPATCH(add_above)(row, baseline, weight, sums);
}

void move_excesses(std::span<const float> row, float from, float to, double weight, double* sums) {
  HWY_DYNAMIC_DISPATCH(move_above)(row, from, to, weight, sums);
}

float reached_by(std::span<const float> row, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(bar_for)(row, count);
}

float nth_largest(std::span<const float> entries, std::size_t rank) {
  return HWY_DYNAMIC_DISPATCH(select_by_bits)(entries, rank);
}

RoundedUp round_up(std::span<const float> row, std::uint8_t* bytes) {
  return HWY_DYNAMIC_DISPATCH(to_bytes)(row, bytes);
}

double excess_ceiling(const std::uint8_t* bytes, RoundedUp scale,
                      std::span<const float> baselines) {
  return HWY_DYNAMIC_DISPATCH(excess_of_bytes)(bytes, scale, baselines);
}

}  // namespace dynsub::engine
#endif
