#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "dynsub/select.h"

namespace dynsub::engine {

/// The entries of a vector that may not be 0, which their owner keeps. The columns ascend.
struct SparseVector {
  std::span<const std::uint32_t> columns;
  std::span<const float> values;

  void widen(std::span<float> out) const {
    std::ranges::fill(out, 0.0F);
    for (std::size_t i = 0; i < columns.size(); ++i) out[columns[i]] = values[i];
  }

  bool operator==(const SparseVector& other) const {
    return std::ranges::equal(columns, other.columns) && std::ranges::equal(values, other.values);
  }
};

[[nodiscard]] inline SparseVector sparse_row(const Rows& rows, std::size_t row) {
  const std::size_t first = rows.starts[row];
  const std::size_t count = rows.starts[row + 1] - first;
  return {rows.columns.subspan(first, count),
          {static_cast<const float*>(rows.numbers) + first, count}};
}

/// In doubles, in the order of the columns.
[[nodiscard]] inline double dot_product(const SparseVector& left, const SparseVector& right) {
  double sum = 0;
  for (std::size_t i = 0, j = 0; i < left.columns.size() && j < right.columns.size();) {
    const std::uint32_t one = left.columns[i];
    const std::uint32_t other = right.columns[j];
    if (one == other) sum += static_cast<double>(left.values[i]) * right.values[j];
    i += one <= other ? 1U : 0U;
    j += other <= one ? 1U : 0U;
  }
  return sum;
}

}  // namespace dynsub::engine
