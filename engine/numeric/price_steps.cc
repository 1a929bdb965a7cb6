// Highway includes this file again for each target, and compiles the middle part each time.

#include "engine/numeric/price_steps.h"

#include <algorithm>

#include "engine/numeric/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/numeric/price_steps.cc"
#include <hwy/foreach_target.h>  // Before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dynsub::engine::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, price_lanes> reals;
constexpr hn::RebindToSigned<decltype(reals)> ticks;

template <class Tag, class Number>
auto take(Tag tag, Number* place) {
  const auto numbers = hn::LoadU(tag, place);
  hn::StoreU(hn::Zero(tag), tag, place);
  return numbers;
}

double steer_all(PriceCourses& courses, std::span<const std::int32_t> prices,
                 std::span<const std::int32_t> floors, float turn) {
  // Each term is a whole number under 2^42, so doubles add up this many exactly.
  constexpr std::size_t run = 1024;
  constexpr float most_servers = 64;
  constexpr float least_direction = 1.0F / 256;
  constexpr hn::CappedTag<double, price_lanes> doubles;
  const auto one = hn::Set(ticks, courses.one);
  const auto alone = hn::Set(reals, 1);
  float* const all_ones = courses.ones.data();
  float* const others = courses.others.data();
  std::int32_t* const bests = courses.bests.data();
  float* const directions = courses.directions.data();
  std::int32_t* const scales = courses.scales.data();
  __uint128_t squares = 0;
  for (std::size_t first = 0; first < prices.size(); first += run) {
    const std::size_t count = std::min(run, prices.size() - first);
    float terms[run];
    for (std::size_t at = first; at < first + count; at += hn::MaxLanes(reals)) {
      const auto price = hn::LoadU(ticks, &prices[at]);
      const auto ones = take(reals, all_ones + at);
      const auto has_ones = hn::RebindMask(ticks, hn::Gt(ones, hn::Zero(reals)));
      const auto best = hn::Max(take(ticks, bests + at), hn::IfThenElseZero(has_ones, one));
      const auto above =
          hn::Add(take(reals, others + at),
                  hn::IfThenElseZero(hn::RebindMask(reals, hn::Gt(one, price)), ones));
      // A member whose weight is just the price may count or not, whichever leaves the price alone.
      const auto servers = hn::IfThenElse(hn::RebindMask(reals, hn::Eq(best, price)), alone,
                                          hn::Min(above, hn::Set(reals, most_servers)));
      auto direction = hn::LoadU(reals, directions + at);
      direction = hn::Add(
          direction, hn::Mul(hn::Set(reals, turn), hn::Sub(hn::Sub(servers, alone), direction)));
      const auto may_fall = hn::RebindMask(reals, hn::Gt(price, hn::LoadU(ticks, &floors[at])));
      const auto size = hn::IfThenElse(may_fall, hn::Abs(direction), direction);
      direction = hn::IfThenElseZero(hn::Gt(size, hn::Set(reals, least_direction)), direction);
      const auto scale = hn::Max(hn::LoadU(ticks, scales + at), hn::Max(best, price));
      hn::StoreU(direction, reals, directions + at);
      hn::StoreU(scale, ticks, scales + at);
      hn::StoreU(hn::Floor(hn::Mul(hn::ConvertTo(reals, scale), hn::Mul(direction, direction))),
                 reals, terms + (at - first));
    }
    auto sum = hn::Zero(doubles);
    for (std::size_t at = 0; at < count; at += hn::MaxLanes(doubles)) {
      sum = hn::Add(sum, hn::PromoteTo(doubles, hn::LoadU(hn::Rebind<float, decltype(doubles)>(),
                                                          terms + at)));
    }
    squares += static_cast<std::uint64_t>(hn::GetLane(hn::SumOfLanes(doubles, sum)));
  }
  return static_cast<double>(squares);
}

void move_all(const PriceCourses& courses, std::span<std::int32_t> prices,
              std::span<const std::int32_t> floors, float length) {
  const float* const directions = courses.directions.data();
  const std::int32_t* const scales = courses.scales.data();
  for (std::size_t at = 0; at < prices.size(); at += hn::MaxLanes(reals)) {
    const auto price = hn::LoadU(ticks, &prices[at]);
    const auto scale = hn::LoadU(ticks, scales + at);
    const auto share = hn::Clamp(hn::Mul(hn::Set(reals, length), hn::LoadU(reals, directions + at)),
                                 hn::Set(reals, -1), hn::Set(reals, 1));
    const auto change = hn::ConvertTo(ticks, hn::Mul(share, hn::ConvertTo(reals, scale)));
    const auto moved = hn::Add(price, hn::Min(change, hn::Sub(scale, price)));
    hn::StoreU(hn::Max(moved, hn::LoadU(ticks, &floors[at])), ticks, &prices[at]);
  }
}

}  // namespace dynsub::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dynsub::engine {

HWY_EXPORT(steer_all);
HWY_EXPORT(move_all);

void PriceCourses::resize(std::size_t count) {
  const auto each = [&](auto&... table) { (table.resize(count), ...); };
  each(ones, others, bests, directions, scales);
}

double steer(PriceCourses& courses, std::span<const std::int32_t> prices,
             std::span<const std::int32_t> floors, float turn) {
  return HWY_DYNAMIC_DISPATCH(steer_all)(courses, prices, floors, turn);
}

void move_prices(const PriceCourses& courses, std::span<std::int32_t> prices,
                 std::span<const std::int32_t> floors, float length) {
  HWY_DYNAMIC_DISPATCH(move_all)(courses, prices, floors, length);
}

}  // namespace dynsub::engine
#endif
