// Highway includes this file again for each target, and compiles the middle part each time.

#include "engine/numeric/kernels.h"

#include <algorithm>
#include <type_traits>

#include "engine/numeric/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/numeric/kernels.cc"
#include <hwy/foreach_target.h>  // Before highway.h.
#include <hwy/highway.h>

#include "engine/numeric/exp_inl.h"

HWY_BEFORE_NAMESPACE();
namespace dynsub::engine::HWY_NAMESPACE {

enum class Term { product, squared_difference, absolute_difference, excess };

template <Term Kind, class Tag, class Vector>
HWY_INLINE Vector term(Tag tag, Vector left, Vector right) {
  if constexpr (Kind == Term::product) return hn::Mul(left, right);
  const Vector difference = hn::Sub(left, right);
  if constexpr (Kind == Term::excess) return hn::Max(difference, hn::Zero(tag));
  if constexpr (Kind == Term::absolute_difference) return hn::Abs(difference);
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

// The sums of `Rows` vectors with `Registers` registers of points, which all stay in registers.
template <Term Kind, std::size_t Rows, std::size_t Registers, class Tag>
HWY_INLINE void sum_patch(Tag tag, const float* const* vectors, std::size_t dimensions,
                          const float* column, float* out, std::size_t stride) {
  constexpr std::size_t lanes = hn::MaxLanes(Tag());
  hn::Vec<Tag> sums[Rows * Registers];
#pragma GCC unroll 32
  for (auto& sum : sums) sum = hn::Zero(tag);
  for (std::size_t at = 0; at < dimensions; ++at, column += PackedPoints::block) {
#pragma GCC unroll 32
    for (std::size_t i = 0; i < Rows * Registers; ++i) {
      sums[i] = hn::Add(sums[i], term<Kind>(tag, hn::Set(tag, vectors[i / Registers][at]),
                                            hn::LoadU(tag, column + i % Registers * lanes)));
    }
  }
#pragma GCC unroll 32
  for (std::size_t i = 0; i < Rows * Registers; ++i) {
    hn::StoreU(sums[i], tag, out + i / Registers * stride + i % Registers * lanes);
  }
}

// A block of points stays in the cache while all the vectors pass by, four at a time.
template <Term Kind>
HWY_INLINE void sum_for_each_point(std::span<const float* const> vectors, std::size_t dimensions,
                                   const float* points, std::size_t width, float* out) {
  constexpr std::size_t block = PackedPoints::block;
  constexpr hn::CappedTag<float, 16> tag;
  constexpr std::size_t lanes = hn::MaxLanes(tag);
  constexpr std::size_t rows = 4;
  constexpr std::size_t together = lanes == 16 ? 4 : 2;
  constexpr std::size_t alone = std::min<std::size_t>(8, block / lanes);
  for (std::size_t first = 0; first < width; first += block, points += block * dimensions) {
    std::size_t row = 0;
    for (; row + rows <= vectors.size(); row += rows) {
      for (std::size_t at = 0; at < block; at += together * lanes) {
        sum_patch<Kind, rows, together>(tag, &vectors[row], dimensions, points + at,
                                        out + row * width + first + at, width);
      }
    }
    for (; row < vectors.size(); ++row) {
      for (std::size_t at = 0; at < block; at += alone * lanes) {
        sum_patch<Kind, 1, alone>(tag, &vectors[row], dimensions, points + at,
                                  out + row * width + first + at, width);
      }
    }
  }
}

void compare_all(std::span<const float* const> vectors, std::size_t dimensions, const float* points,
                 std::size_t width, Comparison comparison, float* out) {
  constexpr hn::CappedTag<float, 16> tag;
  const auto finish = [&](auto function) HWY_ATTR {
    for (std::size_t at = 0; at < vectors.size() * width; at += hn::MaxLanes(tag))
      hn::StoreU(function(hn::LoadU(tag, out + at)), tag, out + at);
  };
  if (comparison.kind == Comparison::Kind::product)
    return sum_for_each_point<Term::product>(vectors, dimensions, points, width, out);
  if (comparison.kind == Comparison::Kind::minus_manhattan) {
    sum_for_each_point<Term::absolute_difference>(vectors, dimensions, points, width, out);
    return finish([](auto sum) HWY_ATTR { return hn::Neg(sum); });
  }
  sum_for_each_point<Term::squared_difference>(vectors, dimensions, points, width, out);
  if (comparison.kind == Comparison::Kind::minus_euclidean)
    return finish([](auto square) HWY_ATTR { return hn::Neg(hn::Sqrt(square)); });
  finish([&](auto square) HWY_ATTR {
    return exp_of_minus(tag, hn::Mul(square, hn::Set(tag, comparison.gamma)));
  });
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
double manhattan(const float* left, const float* right, std::size_t size) {
  return sum_terms<Term::absolute_difference>(left, right, size);
}
double excess(const float* left, const float* right, std::size_t size) {
  return sum_terms<Term::excess>(left, right, size);
}

}  // namespace dynsub::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dynsub::engine {

HWY_EXPORT(compare_all);
HWY_EXPORT(dot_floats);
HWY_EXPORT(dot_doubles);
HWY_EXPORT(distance);
HWY_EXPORT(manhattan);
HWY_EXPORT(excess);

void PackedPoints::resize(std::size_t count) {
  count_ = count;
  numbers_.resize(width() * dimensions_, 0.0F);
}

void PackedPoints::set(std::size_t point, std::span<const float> vector) {
  const std::size_t first = point / block * block * dimensions_ + point % block;
  for (std::size_t i = 0; i < dimensions_; ++i) numbers_[first + i * block] = vector[i];
}

void PackedPoints::compare(std::span<const float* const> vectors, Comparison comparison,
                           Columns columns, float* out) const {
  const float* points = &numbers_[columns.first * dimensions_];
  HWY_DYNAMIC_DISPATCH(compare_all)(vectors, dimensions_, points, columns.width, comparison, out);
  const std::size_t real = std::min(columns.width, count_ - columns.first);
  for (std::size_t row = 0; row < vectors.size(); ++row, out += columns.width) {
    std::fill(out + real, out + columns.width, 0.0F);
  }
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

double manhattan_distance(std::span<const float> left, std::span<const float> right) {
  return HWY_DYNAMIC_DISPATCH(manhattan)(left.data(), right.data(), left.size());
}

double excess_over(std::span<const float> row, std::span<const float> baseline) {
  return HWY_DYNAMIC_DISPATCH(excess)(row.data(), baseline.data(), row.size());
}

}  // namespace dynsub::engine
#endif
