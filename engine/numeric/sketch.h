#pragma once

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

/// Fills `out` with numbers of that type, as floats. That is exact.
void widen(const void* numbers, NumberType type, std::span<float> out);

}  // namespace dynsub::engine
