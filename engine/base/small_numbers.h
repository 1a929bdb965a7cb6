#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>

#include "engine/base/sparse_array.h"

namespace dynsub::engine {

/// A `SparseArray` of counts or positions, which take a byte each for as long as they fit one. With
/// most selections they always do, and four times as many then fit the processor's nearest cache.
class SmallNumbers {
 public:
  /// What a name has until it is set. The second is the largest number of the present width.
  enum class Usual { zero, above_all };

  explicit SmallNumbers(Usual usual)
      : narrow_(usual == Usual::zero ? 0 : std::numeric_limits<std::uint8_t>::max()),
        wide_(usual == Usual::zero ? 0 : std::numeric_limits<std::uint32_t>::max()) {}

  /// Makes room for numbers up to this one.
  void allow(std::size_t number) {
    if (is_wide_ || number < std::numeric_limits<std::uint8_t>::max()) return;
    wide_.take_over(std::move(narrow_));
    is_wide_ = true;
  }

  /// Calls `use` with the array that is in force.
  template <class Use>
  auto with_array(Use use) {
    return is_wide_ ? use(wide_) : use(narrow_);
  }

  [[nodiscard]] std::uint32_t operator[](Name name) const {
    return is_wide_ ? wide_[name] : narrow_[name];
  }
  void set(Name name, std::uint32_t number) {
    is_wide_ ? wide_.set(name, number) : narrow_.set(name, static_cast<std::uint8_t>(number));
  }
  void reserve(std::size_t used, std::size_t bound) {
    with_array([&](auto& array) { array.reserve(used, bound); });
  }

  /// How many of these names, which are all below `bound`, have a number that passes the test.
  template <class Test>
  [[nodiscard]] std::size_t count_if(std::span<const Name> names, std::size_t bound,
                                     Test test) const {
    return is_wide_ ? wide_.count_if(names, bound, test) : narrow_.count_if(names, bound, test);
  }

 private:
  SparseArray<std::uint8_t> narrow_;
  SparseArray<std::uint32_t> wide_;
  bool is_wide_ = false;
};

}  // namespace dynsub::engine
