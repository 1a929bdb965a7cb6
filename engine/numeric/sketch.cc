// Highway includes this file again for each target, and compiles the middle part each time.

#include "engine/numeric/sketch.h"

#include <algorithm>
#include <cmath>

#include "engine/numeric/byte_products.h"
#include "engine/numeric/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/numeric/sketch.cc"
#include <hwy/foreach_target.h>  // Before highway.h.
#include <hwy/highway.h>

#include "engine/numeric/exp_inl.h"

HWY_BEFORE_NAMESPACE();
namespace dynsub::engine::HWY_NAMESPACE {

// Calls `step(tag, at)` on whole registers, and then on the single entries that are left.
template <class Step>
HWY_INLINE void for_each_register(std::size_t size, Step step) {
  constexpr hn::CappedTag<float, 16> tag;
  std::size_t at = 0;
  for (; at + hn::MaxLanes(tag) <= size; at += hn::MaxLanes(tag)) step(tag, at);
  for (; at < size; ++at) step(hn::CappedTag<float, 1>(), at);
}

// To the nearest whole number, for magnitudes below 2^22, in the same way on every target.
template <class Tag, class Vector>
HWY_INLINE Vector rounded(Tag tag, Vector x) {
  const Vector shift = hn::Set(tag, 0x1.8p23F);
  return hn::Sub(hn::Add(x, shift), shift);
}

struct Extent {
  float largest = 0;  // Of the magnitudes.
  float misfit = 0;   // The farthest that an entry is from being a byte.
};

template <class Tag>
HWY_INLINE Extent extent_of(Tag tag, const float* vector, std::size_t size) {
  auto largest = hn::Zero(tag);
  auto misfit = hn::Zero(tag);
  for (std::size_t at = 0; at < size; at += hn::MaxLanes(tag)) {
    const auto entry = hn::LoadU(tag, vector + at);
    const auto byte = rounded(tag, hn::Min(hn::Max(entry, hn::Set(tag, -128)), hn::Set(tag, 127)));
    largest = hn::Max(largest, hn::Abs(entry));
    misfit = hn::Max(misfit, hn::Abs(hn::Sub(entry, byte)));
  }
  return {hn::GetLane(hn::MaxOfLanes(tag, largest)), hn::GetLane(hn::MaxOfLanes(tag, misfit))};
}

// Sums of whole numbers, which are the same in any order.
struct Totals {
  std::int32_t entries = 0;
  std::int32_t squares = 0;
  std::int32_t residues = 0;  // The squares of what rounding dropped, in 64ths of a step.
};

template <class Tag>
HWY_INLINE void round_to_bytes(Tag tag, const float* vector, std::size_t size, float scale,
                               std::int8_t* bytes, Totals& totals) {
  const hn::RebindToSigned<Tag> whole;
  const hn::Rebind<std::int8_t, Tag> narrow;
  auto entries = hn::Zero(whole);
  auto squares = hn::Zero(whole);
  auto residues = hn::Zero(whole);
  for (std::size_t at = 0; at < size; at += hn::MaxLanes(tag)) {
    const auto scaled = hn::Mul(hn::LoadU(tag, vector + at), hn::Set(tag, scale));
    const auto nearest = rounded(tag, scaled);
    const auto entry = hn::ConvertTo(whole, nearest);
    const auto residue =
        hn::ConvertTo(whole, rounded(tag, hn::Mul(hn::Sub(scaled, nearest), hn::Set(tag, 64))));
    hn::StoreU(hn::DemoteTo(narrow, entry), narrow, bytes + at);
    entries = hn::Add(entries, entry);
    squares = hn::Add(squares, hn::Mul(entry, entry));
    residues = hn::Add(residues, hn::Mul(residue, residue));
  }
  totals.entries += hn::GetLane(hn::SumOfLanes(whole, entries));
  totals.squares += hn::GetLane(hn::SumOfLanes(whole, squares));
  totals.residues += hn::GetLane(hn::SumOfLanes(whole, residues));
}

Sketch sketch_of(std::span<const float> vector, double factor, std::int8_t* bytes) {
  constexpr hn::CappedTag<float, 16> many;
  constexpr hn::CappedTag<float, 1> one;
  const std::size_t bulk = vector.size() / hn::MaxLanes(many) * hn::MaxLanes(many);
  const std::size_t rest = vector.size() - bulk;
  const Extent front = extent_of(many, vector.data(), bulk);
  const Extent back = extent_of(one, vector.data() + bulk, rest);
  const float largest = std::max(front.largest, back.largest);
  const double root = std::sqrt(static_cast<double>(vector.size()));
  if (largest < 1e-30F) {  // Its step would be too small for a float, so all of it is error.
    std::fill_n(bytes, vector.size(), 0);
    return {.error = largest == 0
                         ? 0
                         : std::max(1e-29F, static_cast<float>(1.01 * factor * root * largest))};
  }

  const bool is_exact = front.misfit + back.misfit == 0 && takes_whole_bytes(vector.size());
  const double most = std::min(127.0, std::floor(46340 / root));  // Squares add up below 2^31.
  const float scale = is_exact ? 1 : static_cast<float>(most / largest);
  Totals totals;
  round_to_bytes(many, vector.data(), bulk, scale, bytes, totals);
  round_to_bytes(one, vector.data() + bulk, rest, scale, bytes + bulk, totals);
  const double step = factor / scale;
  // Each residue was itself rounded, by up to a half. The rest of the allowance is for the floats.
  const double error = is_exact ? 0 : (std::sqrt(totals.residues) + 0.55 * root) / 64;
  return {static_cast<float>(step), static_cast<float>(step * error),
          static_cast<float>(step * std::sqrt(totals.squares)), totals.entries};
}

// For sketches a and b of x and y, with errors e and f:
//     x·y ≤ a·b + e‖b‖ + (‖a‖ + e)f,    ‖x − y‖ ≥ ‖a − b‖ − e − f.
template <Comparison::Kind Kind, bool IsCeiling>
HWY_INLINE void read_row(const std::int32_t* products, Sketch row, const SketchColumns& columns,
                         float gamma, float allowance, std::span<float> out) {
  constexpr hn::CappedTag<float, 16> tag;
  constexpr float slack = 0x1p-20F;  // More than the few roundings here and in a similarity.
  const auto all = [&](float value) HWY_ATTR { return hn::Set(tag, value); };
  row.error *= allowance;
  const float* const steps = columns.steps;
  const float* const errors = columns.errors;
  const float* const lengths = columns.lengths;
  for (std::size_t at = 0; at < out.size(); at += hn::MaxLanes(tag)) {
    const auto whole = hn::LoadU(hn::RebindToSigned<decltype(tag)>(), products + at);
    auto value =
        hn::Mul(hn::Mul(hn::ConvertTo(tag, whole), hn::LoadU(tag, steps + at)), all(row.step));
    const auto length = hn::LoadU(tag, lengths + at);
    const auto error = hn::Mul(hn::LoadU(tag, errors + at), all(allowance));
    if constexpr (Kind != Comparison::Kind::product) {
      auto squares = hn::Add(hn::Mul(length, length), all(row.length * row.length));
      if constexpr (IsCeiling) squares = hn::Mul(squares, all(1 - 2 * slack));
      auto square = hn::Max(hn::Sub(squares, hn::Add(value, value)), all(0));
      auto apart = hn::Sqrt(square);
      if constexpr (IsCeiling) {
        apart = hn::Max(hn::Sub(apart, hn::Add(error, all(row.error))), all(0));
        square = hn::Mul(apart, apart);
      }
      if constexpr (Kind == Comparison::Kind::gaussian) {
        value = exp_of_minus(tag, hn::Mul(square, all(IsCeiling ? gamma * (1 - slack) : gamma)));
        if constexpr (IsCeiling) value = hn::Mul(value, all(1 + slack));
      } else {
        value = hn::Mul(apart, all(IsCeiling ? slack - 1 : -1));
      }
    } else if constexpr (IsCeiling) {
      const auto errs =
          hn::Add(hn::Mul(length, all(row.error)), hn::Mul(error, all(row.length + row.error)));
      value = hn::Add(hn::Add(value, errs), hn::Mul(hn::Abs(value), all(slack)));
    }
    hn::StoreU(value, tag, &out[at]);
  }
}

template <Comparison::Kind Kind>
HWY_INLINE void read_kind(const std::int32_t* products, const Sketch& row,
                          const SketchColumns& columns, float gamma, Reading reading,
                          std::span<float> out) {
  reading == Reading::estimate
      ? read_row<Kind, false>(products, row, columns, gamma, 0, out)
      : read_row<Kind, true>(products, row, columns, gamma, reading.allowance, out);
}

void read_sketches(const std::int32_t* products, const Sketch& row, const SketchColumns& columns,
                   Comparison comparison, Reading reading, std::span<float> out) {
  using Kind = Comparison::Kind;
  if (comparison.kind == Kind::product)
    return read_kind<Kind::product>(products, row, columns, 0, reading, out);
  if (comparison.kind == Kind::gaussian)
    return read_kind<Kind::gaussian>(products, row, columns, comparison.gamma, reading, out);
  read_kind<Kind::minus_euclidean>(products, row, columns, 0, reading, out);
}

void from_bytes(const std::int8_t* bytes, std::span<float> out) {
  for_each_register(out.size(), [&](auto tag, std::size_t at) HWY_ATTR {
    const auto narrow = hn::LoadU(hn::Rebind<std::int8_t, decltype(tag)>(), bytes + at);
    const auto whole = hn::PromoteTo(hn::RebindToSigned<decltype(tag)>(), narrow);
    hn::StoreU(hn::ConvertTo(tag, whole), tag, &out[at]);
  });
}

// Highway's own conversion makes infinities and NaNs finite on some targets.
void from_halves(const std::uint16_t* halves, std::span<float> out) {
  for_each_register(out.size(), [&](auto tag, std::size_t at) HWY_ATTR {
    const hn::RebindToSigned<decltype(tag)> whole;
    const auto all = [&](int value) HWY_ATTR { return hn::Set(whole, value); };
    const auto bits =
        hn::PromoteTo(whole, hn::LoadU(hn::Rebind<std::uint16_t, decltype(tag)>(), halves + at));
    const auto size = hn::And(bits, all(0x7FFF));
    const auto bias = hn::IfThenElse(hn::Gt(size, all(0x7BFF)), all(224 << 23), all(112 << 23));
    const auto denormal = hn::Mul(hn::ConvertTo(tag, size), hn::Set(tag, 0x1p-24F));
    const auto widened = hn::IfThenElse(hn::Lt(size, all(0x400)), hn::BitCast(whole, denormal),
                                        hn::Add(hn::ShiftLeft<13>(size), bias));
    const auto sign = hn::ShiftLeft<16>(hn::Xor(bits, size));
    hn::StoreU(hn::BitCast(tag, hn::Or(widened, sign)), tag, &out[at]);
  });
}

}  // namespace dynsub::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dynsub::engine {

HWY_EXPORT(sketch_of);
HWY_EXPORT(read_sketches);
HWY_EXPORT(from_bytes);
HWY_EXPORT(from_halves);

Sketch make_sketch(std::span<const float> vector, double factor, std::int8_t* bytes) {
  return HWY_DYNAMIC_DISPATCH(sketch_of)(vector, factor, bytes);
}

void read_products(const std::int32_t* products, const Sketch& row, const SketchColumns& columns,
                   Comparison comparison, Reading reading, std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(read_sketches)(products, row, columns, comparison, reading, out);
}

void SketchRun::read(std::span<const std::int8_t> bytes, const Sketch& sketch, std::size_t count,
                     Comparison comparison, Reading reading, float* out) {
  byte_products(bytes, sketch.sum, {bytes_.data(), count}, products_.data());
  read_products(products_.data(), sketch, {steps_.data(), errors_.data(), lengths_.data()},
                comparison, reading, {out, in_registers(count)});
}

void widen(const void* numbers, NumberType type, std::span<float> out) {
  if (type == NumberType::int8) {
    HWY_DYNAMIC_DISPATCH(from_bytes)(static_cast<const std::int8_t*>(numbers), out);
  } else if (type == NumberType::float16) {
    HWY_DYNAMIC_DISPATCH(from_halves)(static_cast<const std::uint16_t*>(numbers), out);
  } else {
    std::copy_n(static_cast<const float*>(numbers), out.size(), out.begin());
  }
}

}  // namespace dynsub::engine
#endif
