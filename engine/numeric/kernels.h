#pragma once

#include <cstddef>
#include <span>

#include "engine/numeric/aligned.h"

// The inner loops of the vector objectives, in SIMD chosen at run time. Every target gives the same
// bits: the order of each sum is fixed whatever the width of a register, and nothing that
// rounds is fused.

namespace dynsub::engine {

/// A range of packed points, in whole blocks.
struct Columns {
  std::size_t first = 0;
  std::size_t width = 0;
};

/// What the kernels make of two vectors.
struct Comparison {
  enum class Kind { product, gaussian, minus_euclidean, minus_manhattan };

  Kind kind = Kind::product;
  float gamma = 0;  ///< The Gaussian is exp(−gamma ‖x − y‖²).
};

/// Points laid out so that many vectors can be compared with all of them, a point to a lane. Each
/// pair's sum then runs through the dimensions in order, in floats. Stores hold values made of
/// those bits, so they must not change.
class PackedPoints {
 public:
  static constexpr std::size_t block = 64;

  PackedPoints(std::size_t count, std::size_t dimensions) : dimensions_(dimensions) {
    resize(count);
  }

  void resize(std::size_t count);
  void set(std::size_t point, std::span<const float> vector);

  [[nodiscard]] std::size_t count() const { return count_; }
  /// The count, rounded up to whole blocks.
  [[nodiscard]] std::size_t width() const { return (count_ + block - 1) / block * block; }

  /// Writes a row of `columns.width` numbers for each vector, with zeros after the last point.
  void compare(std::span<const float* const> vectors, Comparison comparison, Columns columns,
               float* out) const;

 private:
  std::size_t count_ = 0;
  std::size_t dimensions_;
  Aligned<float> numbers_;  // By block, then by dimension, then by point.
};

// These take two spans of one length, and work in doubles.

[[nodiscard]] double dot_product(std::span<const float> left, std::span<const float> right);
[[nodiscard]] double dot_product(std::span<const double> left, std::span<const double> right);
[[nodiscard]] double squared_distance(std::span<const float> left, std::span<const float> right);
[[nodiscard]] double manhattan_distance(std::span<const float> left, std::span<const float> right);
/// Σ max(0, row − baseline).
[[nodiscard]] double excess_over(std::span<const float> row, std::span<const float> baseline);

}  // namespace dynsub::engine
