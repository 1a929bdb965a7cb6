// Highway includes this file again for each target, and compiles the middle part each time.

#include "engine/numeric/kernels.h"

#include <algorithm>
#include <cstdint>
#include <numbers>
#include <type_traits>

// Their registers have no size that the compiler knows, so they cannot be kept in an array.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/numeric/kernels.cc"
#include <hwy/foreach_target.h>  // Before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dynsub::engine::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

enum class Term { product, squared_difference, excess };

template <Term Kind, class Tag, class Vector>
HWY_INLINE Vector term(Tag tag, Vector left, Vector right) {
  if constexpr (Kind == Term::product) return hn::Mul(left, right);
  const Vector difference = hn::Sub(left, right);
  if constexpr (Kind == Term::excess) return hn::Max(difference, hn::Zero(tag));
  return hn::Mul(difference, difference);
}

template <class Tag, class Number>
HWY_INLINE auto load_doubles(Tag tag, const Number* from) {
  if constexpr (std::is_same_v<Number, double>) {
    return hn::LoadU(tag, from);
  } else {
    return hn::PromoteTo(tag, hn::LoadU(hn::Rebind<float, Tag>(), from));
  }
}

// Term i goes to sum i mod 16, and the sums are added by halves. What is left of the last 16 terms
// follows one at a time.
template <Term Kind, class Number>
HWY_INLINE double sum_terms(const Number* left, const Number* right, std::size_t size) {
  constexpr std::size_t width = 16;
  constexpr hn::CappedTag<double, width / 2> tag;
  constexpr std::size_t lanes = hn::MaxLanes(tag);
  hn::Vec<decltype(tag)> sums[width / lanes];
  for (auto& sum : sums) sum = hn::Zero(tag);
  std::size_t at = 0;
  for (; at + width <= size; at += width) {
#pragma GCC unroll 16
    for (std::size_t i = 0; i < width / lanes; ++i) {
      const auto one = load_doubles(tag, left + at + i * lanes);
      const auto other = load_doubles(tag, right + at + i * lanes);
      // A double holds the product of two floats exactly, so here fusing changes no bit.
      constexpr bool is_exact = Kind == Term::product && std::is_same_v<Number, float>;
      sums[i] = is_exact ? hn::MulAdd(one, other, sums[i])
                         : hn::Add(sums[i], term<Kind>(tag, one, other));
    }
  }
  for (std::size_t half = width / lanes / 2; half > 0; half /= 2) {
    for (std::size_t i = 0; i < half; ++i) sums[i] = hn::Add(sums[i], sums[i + half]);
  }
  double last[lanes];
  hn::StoreU(sums[0], tag, last);
  for (std::size_t half = lanes / 2; half > 0; half /= 2) {
    for (std::size_t i = 0; i < half; ++i) last[i] += last[i + half];
  }
  for (constexpr hn::CappedTag<double, 1> one; at < size; ++at) {
    last[0] += hn::GetLane(term<Kind>(one, hn::Set(one, left[at]), hn::Set(one, right[at])));
  }
  return last[0];
}

template <Term Kind>
HWY_INLINE void sum_for_each_point(const float* vector, std::size_t dimensions, const float* points,
                                   std::span<float> row) {
  constexpr std::size_t block = PackedPoints::block;
  constexpr hn::CappedTag<float, 16> tag;
  constexpr std::size_t lanes = hn::MaxLanes(tag);
  constexpr std::size_t registers = std::min<std::size_t>(8, block / lanes);
  for (std::size_t first = 0; first < row.size(); first += registers * lanes) {
    const float* column = points + first / block * block * dimensions + first % block;
    hn::Vec<decltype(tag)> sums[registers];
    for (auto& sum : sums) sum = hn::Zero(tag);
    for (std::size_t dimension = 0; dimension < dimensions; ++dimension, column += block) {
      const auto entry = hn::Set(tag, vector[dimension]);
#pragma GCC unroll 8
      for (std::size_t i = 0; i < registers; ++i) {
        sums[i] = hn::Add(sums[i], term<Kind>(tag, entry, hn::LoadU(tag, column + i * lanes)));
      }
    }
    for (std::size_t i = 0; i < registers; ++i) hn::StoreU(sums[i], tag, &row[first + i * lanes]);
  }
}

// exp(−x) = 2^−n · exp(n ln 2 − x), with the second factor from its series. Beyond 80 it is 0,
// which keeps clear of denormal numbers.
template <class Tag, class Vector>
HWY_INLINE Vector exp_of_minus(Tag tag, Vector x) {
  const auto all = [&](float value) { return hn::Set(tag, value); };
  const hn::RebindToSigned<Tag> whole;
  const Vector bounded = hn::Min(x, all(80));
  const auto halvings =
      hn::ConvertTo(whole, hn::Add(hn::Mul(bounded, all(std::numbers::log2e_v<float>)), all(0.5F)));
  const Vector n = hn::ConvertTo(tag, halvings);
  const Vector rest = hn::Add(hn::Sub(hn::Mul(n, all(0x1.63p-1F)), bounded),
                              hn::Mul(n, all(static_cast<float>(std::numbers::ln2 - 0x1.63p-1))));
  Vector series = all(1.0F / 5040);
  for (const float factorial : {720.0F, 120.0F, 24.0F, 6.0F, 2.0F, 1.0F, 1.0F}) {
    series = hn::Add(hn::Mul(series, rest), all(1 / factorial));
  }
  const auto power = hn::ShiftLeft<23>(hn::Sub(hn::Set(whole, 127), halvings));
  return hn::IfThenElseZero(hn::Lt(x, all(80)), hn::Mul(series, hn::BitCast(tag, power)));
}

void products(const float* vector, std::size_t dimensions, const float* points,
              std::span<float> row) {
  sum_for_each_point<Term::product>(vector, dimensions, points, row);
}

void gaussians(const float* vector, std::size_t dimensions, const float* points, float gamma,
               std::span<float> row) {
  sum_for_each_point<Term::squared_difference>(vector, dimensions, points, row);
  constexpr hn::CappedTag<float, 16> tag;
  for (std::size_t at = 0; at < row.size(); at += hn::MaxLanes(tag)) {
    const auto scaled = hn::Mul(hn::LoadU(tag, &row[at]), hn::Set(tag, gamma));
    hn::StoreU(exp_of_minus(tag, scaled), tag, &row[at]);
  }
}

double dot_floats(const float* left, const float* right, std::size_t size) {
  return sum_terms<Term::product>(left, right, size);
}
double dot_doubles(const double* left, const double* right, std::size_t size) {
  return sum_terms<Term::product>(left, right, size);
}
double distance(const float* left, const float* right, std::size_t size) {
  return sum_terms<Term::squared_difference>(left, right, size);
}
double excess(const float* left, const float* right, std::size_t size) {
  return sum_terms<Term::excess>(left, right, size);
}

}  // namespace dynsub::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dynsub::engine {

HWY_EXPORT(products);
HWY_EXPORT(gaussians);
HWY_EXPORT(dot_floats);
HWY_EXPORT(dot_doubles);
HWY_EXPORT(distance);
HWY_EXPORT(excess);

constexpr std::size_t floats_per_cache_line = 16;

PackedPoints::PackedPoints(std::size_t count, std::size_t dimensions)
    : count_(count),
      dimensions_(dimensions),
      numbers_(width() * dimensions + floats_per_cache_line) {}

// A load that straddles two cache lines costs as much as two.
std::size_t PackedPoints::start() const {
  const auto address = reinterpret_cast<std::uintptr_t>(numbers_.data());
  return floats_per_cache_line - address / sizeof(float) % floats_per_cache_line;
}

void PackedPoints::set(std::size_t point, std::span<const float> vector) {
  const std::size_t first = start() + point / block * block * dimensions_ + point % block;
  for (std::size_t i = 0; i < dimensions_; ++i) numbers_[first + i * block] = vector[i];
}

void PackedPoints::products(std::span<const float> vector, std::span<float> row) const {
  HWY_DYNAMIC_DISPATCH(products)(vector.data(), dimensions_, &numbers_[start()], row);
}

void PackedPoints::gaussians(std::span<const float> vector, float gamma,
                             std::span<float> row) const {
  HWY_DYNAMIC_DISPATCH(gaussians)(vector.data(), dimensions_, &numbers_[start()], gamma, row);
  std::ranges::fill(row.subspan(count_), 0.0F);
}

double dot_product(std::span<const float> left, std::span<const float> right) {
  return HWY_DYNAMIC_DISPATCH(dot_floats)(left.data(), right.data(), left.size());
}

double dot_product(std::span<const double> left, std::span<const double> right) {
  return HWY_DYNAMIC_DISPATCH(dot_doubles)(left.data(), right.data(), left.size());
}

double squared_distance(std::span<const float> left, std::span<const float> right) {
  return HWY_DYNAMIC_DISPATCH(distance)(left.data(), right.data(), left.size());
}

double excess_over(std::span<const float> row, std::span<const float> floor) {
  return HWY_DYNAMIC_DISPATCH(excess)(row.data(), floor.data(), row.size());
}

}  // namespace dynsub::engine
#endif
