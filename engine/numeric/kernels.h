#pragma once

#include <cstddef>
#include <span>
#include <vector>

// The inner loops of the vector objectives, in SIMD chosen at run time. Every target gives the same
// bits: the order of each sum is fixed whatever the width of a register, and nothing that
// rounds is fused.

namespace dynsub::engine {

/// Points laid out so that one vector can be compared with all of them, a point to a lane. Each
/// point's sum then runs through the dimensions in order, in floats.
class PackedPoints {
 public:
  static constexpr std::size_t block = 64;

  PackedPoints(std::size_t count, std::size_t dimensions);
  PackedPoints(const PackedPoints&) = delete;  // A copy would be aligned differently.
  PackedPoints& operator=(const PackedPoints&) = delete;

  void set(std::size_t point, std::span<const float> vector);

  [[nodiscard]] std::size_t count() const { return count_; }
  /// The length of a row of results: the count, rounded up to whole blocks.
  [[nodiscard]] std::size_t width() const { return (count_ + block - 1) / block * block; }

  /// Each writes `width()` numbers, with zeros after the last point.
  void products(std::span<const float> vector, std::span<float> row) const;
  /// exp(−gamma ‖vector − point‖²).
  void gaussians(std::span<const float> vector, float gamma, std::span<float> row) const;

 private:
  [[nodiscard]] std::size_t start() const;

  std::size_t count_;
  std::size_t dimensions_;
  std::vector<float> numbers_;  // From `start`: by block, then by dimension, then by point.
};

// These take two spans of one length, and work in doubles.

[[nodiscard]] double dot_product(std::span<const float> left, std::span<const float> right);
[[nodiscard]] double dot_product(std::span<const double> left, std::span<const double> right);
[[nodiscard]] double squared_distance(std::span<const float> left, std::span<const float> right);
/// Σ max(0, row − floor).
[[nodiscard]] double excess_over(std::span<const float> row, std::span<const float> floor);

}  // namespace dynsub::engine
