#pragma once

#include <cstddef>

namespace dynsub::engine {

/// The papers' n: a power of two that doubles when the count passes it, and halves when the count
/// falls under a quarter of it. So it follows the live size, and changes seldom.
class Capacity {
 public:
  /// Returns whether it changed.
  bool fit(std::size_t count) {
    const std::size_t before = log_;
    while (count > value()) ++log_;
    while (log_ > 0 && 4 * count < value()) --log_;
    return log_ != before;
  }

  [[nodiscard]] std::size_t value() const { return std::size_t{1} << log_; }
  [[nodiscard]] std::size_t log() const { return log_; }

  template <class Fields>
  void fields(Fields& each) {
    each(log_);
  }

 private:
  std::size_t log_ = 0;
};

}  // namespace dynsub::engine
