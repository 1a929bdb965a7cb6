#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/numeric/aligned.h"
#include "engine/numeric/kernels.h"

// Dot products of vectors of signed bytes. They are exact, and so the same on every processor,
// provided that the result fits in 32 bits: partial sums wrap around, and never saturate.

namespace dynsub::engine {

/// Vectors of bytes, laid out so that many others can be compared with all of them.
class PackedBytes {
 public:
  static constexpr std::size_t block = 16;

  explicit PackedBytes(std::size_t dimensions) : dimensions_(dimensions) {}

  void resize(std::size_t count);
  void set(std::size_t column, const std::int8_t* vector);

  /// Writes a row of `columns.width` products for each vector. `sums` has the sum of each vector's
  /// entries.
  void products(std::span<const std::int8_t* const> vectors, const std::int32_t* sums,
                Columns columns, std::int32_t* out) const;

 private:
  [[nodiscard]] std::size_t words() const { return (dimensions_ + 3) / 4; }

  std::size_t dimensions_;
  // By block, then by four dimensions, then by column. Each byte is raised by 128, because the
  // processors' instruction multiplies unsigned bytes with signed ones.
  Aligned<std::uint32_t> words_;
};

/// The product of one vector, whose entries add up to `sum`, with each of the others.
void byte_products(std::span<const std::int8_t> vector, std::int32_t sum,
                   std::span<const std::int8_t* const> others, std::int32_t* out);

}  // namespace dynsub::engine
