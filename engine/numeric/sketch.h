#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/base/floats.h"
#include "engine/numeric/kernels.h"

// A *sketch* of a vector x is a vector of bytes q and a step, with step·q close to x. The product
// of two sketches gives an *estimate* of the two vectors' similarity and, with the sketches' errors
// added in, a *ceiling*: a number that is proven to be no smaller.

namespace dynsub::engine {

struct Sketch {
  float step = 0;
  float error = 0;   ///< At least ‖x − step·q‖. It is 0 if the entries were bytes already.
  float length = 0;  ///< ‖step·q‖.
  std::int32_t sum = 0;  ///< Of q's entries.
};

/// Writes q, and returns the sketch of `factor` times the vector.
[[nodiscard]] Sketch make_sketch(std::span<const float> vector, double factor, std::int8_t* bytes);

/// Whether the products of any vectors of bytes of this length fit in 32 bits.
[[nodiscard]] constexpr bool takes_whole_bytes(std::size_t dimensions) {
  return dimensions < std::size_t{1} << 17U;
}

/// Many sketches, a field to an array.
struct SketchColumns {
  const float* steps;
  const float* errors;
  const float* lengths;
};

/// How much of the sketches' errors is added to a similarity: none for an estimate, and all for a
/// ceiling.
struct Reading {
  float allowance = 0;

  static const Reading estimate;
  static const Reading ceiling;
  bool operator==(const Reading&) const = default;
};
inline constexpr Reading Reading::estimate{0};
inline constexpr Reading Reading::ceiling{1};

/// Turns the products of one sketch with those of the columns into readings, which cannot be
/// of the Manhattan distance. The length of `out` is a multiple of 16.
void read_products(const std::int32_t* products, const Sketch& row, const SketchColumns& columns,
                   Comparison comparison, Reading reading, std::span<float> out);

/// A few sketches that lie apart, gathered so that one other can be read against them.
class SketchRun {
 public:
  static constexpr std::size_t most = 256;

  void set(std::size_t at, const std::int8_t* bytes, const Sketch& sketch) {
    bytes_[at] = bytes;
    steps_[at] = sketch.step;
    errors_[at] = sketch.error;
    lengths_[at] = sketch.length;
  }
  /// Against the first `count`. `out` has room for that, rounded up to a multiple of 16.
  void read(std::span<const std::int8_t> bytes, const Sketch& sketch, std::size_t count,
            Comparison comparison, Reading reading, float* out);

 private:
  std::array<const std::int8_t*, most> bytes_;
  std::array<std::int32_t, most> products_{};
  std::array<float, most> steps_{};
  std::array<float, most> errors_{};
  std::array<float, most> lengths_{};
};

/// Fills `out` with numbers of that type, as floats. That is exact.
void widen(const void* numbers, NumberType type, std::span<float> out);

}  // namespace dynsub::engine
