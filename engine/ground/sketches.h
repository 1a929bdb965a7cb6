#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/base/growing_table.h"
#include "engine/base/types.h"
#include "engine/numeric/sketch.h"

namespace dynsub::engine {

/// The sketches of a collection's vectors, which all of its selections and questions share. The
/// bytes serve every measure, and the rest of a sketch is for the vector at length 1.
class Sketches {
 public:
  /// All vectors have one length.
  void set(Handle handle, std::span<const float> vector);

  /// For an element that has a vector. The pointer lasts until the next `set`.
  [[nodiscard]] const std::int8_t* bytes(Handle handle) const {
    return static_cast<const std::int8_t*>(bytes_.data()) + index(handle) * dimensions_;
  }
  [[nodiscard]] const Sketch& at_unit_length(Handle handle) const {
    return sketches_[index(handle)];
  }

 private:
  std::size_t dimensions_ = 0;
  GrowingMemory bytes_;
  GrowingTable<Sketch> sketches_;
};

/// What brings a vector to length 1, given its squared length; or 0 for a zero vector.
[[nodiscard]] inline double unit_factor(double squared_length) {
  return squared_length > 0 ? 1 / std::sqrt(squared_length) : 0;
}

}  // namespace dynsub::engine
