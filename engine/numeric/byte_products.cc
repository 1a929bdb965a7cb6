// Highway includes this file again for each target, and compiles the middle part each time.

#include "engine/numeric/byte_products.h"

#include <algorithm>
#include <cstring>

#include "engine/numeric/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/numeric/byte_products.cc"
#include <hwy/foreach_target.h>  // Before highway.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dynsub::engine::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using WordTag = hn::CappedTag<std::int32_t, PackedBytes::block>;
using Words = hn::Vec<WordTag>;
constexpr WordTag word_tag;
constexpr std::size_t word_lanes = hn::MaxLanes(word_tag);

// A *multiplier* adds to each lane of a sum the four products of that lane's unsigned bytes with
// its signed ones. `Unsigned` and `Signed` are the two sides, made ready to be used many times.

#if HWY_TARGET == HWY_SCALAR
struct Portable {
  using Unsigned = std::int32_t;
  using Signed = std::int32_t;
  static constexpr std::size_t rows = 2;
  static constexpr std::size_t registers = 2;

  static Unsigned as_unsigned(Words bytes) { return hn::GetLane(bytes); }
  static Signed as_signed(Words bytes) { return hn::GetLane(bytes); }
  static Words add(Words sum, Unsigned left, Signed right) {
    int products = 0;
    for (int shift = 0; shift < 32; shift += 8) {
      products += (left >> shift & 0xFF) * static_cast<std::int8_t>(right >> shift);
    }
    return hn::Add(sum, hn::Set(word_tag, products));
  }
};
#else
// Widens the even and the odd bytes to 16 bits, where every processor can multiply and add.
struct Portable {
  static constexpr hn::Repartition<std::int16_t, WordTag> halves{};
  using Halves = hn::Vec<decltype(halves)>;
  struct Signed {
    // GCC would compile an implicit constructor for the baseline, where NEON's cannot be inlined.
    HWY_INLINE Signed() {}
    HWY_INLINE Signed(Halves own_even, Halves own_odd) : even(own_even), odd(own_odd) {}
    Halves even;
    Halves odd;
  };
  using Unsigned = Signed;
  static constexpr std::size_t rows = 4;
  static constexpr std::size_t registers = word_lanes == 16 ? 4 : 2;

  static HWY_INLINE Unsigned as_unsigned(Words bytes) {
    const auto pairs = hn::BitCast(hn::RebindToUnsigned<decltype(halves)>(), bytes);
    return {hn::And(hn::BitCast(halves, pairs), hn::Set(halves, 0xFF)),
            hn::BitCast(halves, hn::ShiftRight<8>(pairs))};
  }
  static HWY_INLINE Signed as_signed(Words bytes) {
    const auto pairs = hn::BitCast(halves, bytes);
    return {hn::ShiftRight<8>(hn::ShiftLeft<8>(pairs)), hn::ShiftRight<8>(pairs)};
  }
  static HWY_INLINE Words add(Words sum, Unsigned left, Signed right) {
    Words other = hn::Zero(word_tag);
    Words one = hn::ReorderWidenMulAccumulate(word_tag, left.even, right.even, other, other);
    one = hn::ReorderWidenMulAccumulate(word_tag, left.odd, right.odd, one, other);
    return hn::Add(sum, hn::RearrangeToOddPlusEven(one, other));
  }
};
#endif

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
// One instruction of AVX-512 VNNI, for which Highway 1.0 has neither an operation nor a target.
struct Fastest {
  using Unsigned = Words;
  using Signed = Words;
  static constexpr std::size_t rows = 6;
  static constexpr std::size_t registers = 4;

  static HWY_INLINE Unsigned as_unsigned(Words bytes) { return bytes; }
  static HWY_INLINE Signed as_signed(Words bytes) { return bytes; }
  static HWY_INLINE Words add(Words sum, Unsigned left, Signed right) {
    __m512i raw = sum.raw;
    asm("vpdpbusd %2, %1, %0" : "+v"(raw) : "v"(left.raw), "v"(right.raw));
    return Words{raw};
  }
};
bool has_fastest() { return __builtin_cpu_supports("avx512vnni"); }
#else
using Fastest = Portable;
bool has_fastest() { return false; }
#endif

// The unsigned side was raised by 128, which added 128 times the sum of the signed side.
HWY_INLINE std::int32_t offset_for(std::int32_t sum) {
  return static_cast<std::int32_t>(0U - 128U * static_cast<std::uint32_t>(sum));
}

struct Patch {
  const std::int8_t* const* vectors;
  const std::int32_t* sums;
  std::size_t dimensions;
  const std::int32_t* columns;  // The first block.
  std::size_t first;            // The first column, counted from there.
  std::int32_t* out;            // For the first vector and the first block.
  std::size_t stride;
};

// The products of `Rows` vectors with `Registers` registers of columns, which all stay in
// registers.
template <class Multiplier, std::size_t Rows, std::size_t Registers>
HWY_NOINLINE void multiply_patch(const Patch& patch) {
  constexpr std::size_t block = PackedBytes::block;
  const std::size_t dimensions = patch.dimensions;
  const std::size_t words = (dimensions + 3) / 4;
  const std::int32_t* columns[Registers];
  for (std::size_t i = 0; i < Registers; ++i) {
    const std::size_t column = patch.first + i * word_lanes;
    columns[i] = patch.columns + column / block * block * words + column % block;
  }
  Words sums[Rows * Registers];
#pragma GCC unroll 32
  for (std::size_t i = 0; i < Rows * Registers; ++i) {
    sums[i] = hn::Set(word_tag, offset_for(patch.sums[i / Registers]));
  }
  const std::int8_t* const* vectors = patch.vectors;
  std::int8_t tails[Rows][4] = {};
  const std::int8_t* tail_of[Rows];
  // Whole words first. Then what is left of each vector, from a copy that is filled up with zeros.
  for (std::size_t count = dimensions / 4, done = 0;; count = 1) {
    for (std::size_t word = 0; word < count; ++word) {
      typename Multiplier::Unsigned left[Registers];
#pragma GCC unroll 8
      for (std::size_t i = 0; i < Registers; ++i) {
        left[i] = Multiplier::as_unsigned(hn::Load(word_tag, columns[i] + (done + word) * block));
      }
#pragma GCC unroll 8
      for (std::size_t row = 0; row < Rows; ++row) {
        std::int32_t four = 0;
        std::memcpy(&four, vectors[row] + 4 * word, 4);
        const auto right = Multiplier::as_signed(hn::Set(word_tag, four));
#pragma GCC unroll 8
        for (std::size_t i = 0; i < Registers; ++i) {
          sums[row * Registers + i] = Multiplier::add(sums[row * Registers + i], left[i], right);
        }
      }
    }
    done += count;
    if (done == words) break;
    for (std::size_t row = 0; row < Rows; ++row) {
      for (std::size_t i = 0; i < 3; ++i) {
        if (4 * done + i < dimensions) tails[row][i] = vectors[row][4 * done + i];
      }
      tail_of[row] = tails[row];
    }
    vectors = tail_of;
  }
  std::int32_t* const out = patch.out + patch.first;
  const std::size_t stride = patch.stride;
#pragma GCC unroll 32
  for (std::size_t i = 0; i < Rows * Registers; ++i) {
    hn::StoreU(sums[i], word_tag, out + i / Registers * stride + i % Registers * word_lanes);
  }
}

// A strip of columns stays in the nearest cache while all the vectors pass by.
template <class Multiplier, std::size_t Registers = Multiplier::registers>
HWY_INLINE void multiply_strips(Patch all, std::size_t count) {
  for (; all.first + Registers * word_lanes <= all.stride; all.first += Registers * word_lanes) {
    const auto from = [&](std::size_t row) {
      Patch patch = all;
      patch.vectors += row;
      patch.sums += row;
      patch.out += row * patch.stride;
      return patch;
    };
    constexpr std::size_t rows = Multiplier::rows;
    // The last patch overlaps the one before it, which is faster than single rows.
    for (std::size_t row = 0; row < count; row += count < rows ? 1 : rows) {
      count < rows ? multiply_patch<Multiplier, 1, Registers>(from(row))
                   : multiply_patch<Multiplier, rows, Registers>(from(std::min(row, count - rows)));
    }
  }
  if constexpr (Registers > 1) multiply_strips<Multiplier, Registers - 1>(all, count);
}

void many_by_many(std::span<const std::int8_t* const> vectors, const std::int32_t* sums,
                  std::size_t dimensions, const std::uint32_t* columns, std::size_t width,
                  std::int32_t* out) {
  const auto* words = reinterpret_cast<const std::int32_t*>(columns);
  const Patch all{vectors.data(), sums, dimensions, words, 0, out, width};
  has_fastest() ? multiply_strips<Fastest>(all, vectors.size())
                : multiply_strips<Portable>(all, vectors.size());
}

HWY_INLINE Words load_bytes(const std::int8_t* from) {
#if HWY_TARGET == HWY_SCALAR
  std::int32_t four = 0;
  std::memcpy(&four, from, 4);
  return hn::Set(word_tag, four);
#else
  return hn::BitCast(word_tag, hn::LoadU(hn::Repartition<std::int8_t, WordTag>(), from));
#endif
}

// The others lie anywhere in memory, so the time goes into waiting for them.
template <class Multiplier>
HWY_INLINE void multiply_each(std::span<const std::int8_t> vector, std::int32_t sum,
                              std::span<const std::int8_t* const> others, std::int32_t* out) {
  constexpr std::size_t ahead = 6;
  constexpr std::size_t step = 4 * word_lanes;
  const std::size_t whole = vector.size() / step * step;
  const std::size_t widened = vector.size() / word_lanes * word_lanes;  // Most of the rest.
  const auto widen = [](const std::int8_t* from) HWY_ATTR {
    return hn::PromoteTo(word_tag, hn::LoadU(hn::Rebind<std::int8_t, WordTag>(), from));
  };
  for (std::size_t i = whole; i < vector.size(); ++i) sum -= vector[i];
  const Words raise = hn::Set(word_tag, static_cast<std::int32_t>(0x80808080U));
  for (std::size_t row = 0; row < others.size(); ++row) {
    const std::int8_t* other = others[row];
    const std::int8_t* coming = others[std::min(row + ahead, others.size() - 1)];
    for (std::size_t at = 0; at < vector.size(); at += 64) __builtin_prefetch(coming + at);
    Words sums = hn::Zero(word_tag);
    for (std::size_t at = 0; at < whole; at += step) {
      sums = Multiplier::add(sums, Multiplier::as_unsigned(hn::Xor(load_bytes(other + at), raise)),
                             Multiplier::as_signed(load_bytes(&vector[at])));
    }
    for (std::size_t at = whole; at < widened; at += word_lanes)
      sums = hn::Add(sums, hn::Mul(widen(other + at), widen(&vector[at])));
    auto total =
        static_cast<std::uint32_t>(widened == 0 ? 0 : hn::GetLane(hn::SumOfLanes(word_tag, sums)));
    for (std::size_t at = widened; at < vector.size(); ++at) total += vector[at] * other[at];
    out[row] = static_cast<std::int32_t>(total + static_cast<std::uint32_t>(offset_for(sum)));
  }
}

void one_by_many(std::span<const std::int8_t> vector, std::int32_t sum,
                 std::span<const std::int8_t* const> others, std::int32_t* out) {
  has_fastest() ? multiply_each<Fastest>(vector, sum, others, out)
                : multiply_each<Portable>(vector, sum, others, out);
}

}  // namespace dynsub::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dynsub::engine {

HWY_EXPORT(many_by_many);
HWY_EXPORT(one_by_many);

constexpr std::uint32_t raised = 0x80808080U;

void PackedBytes::resize(std::size_t count) {
  words_.resize((count + block - 1) / block * block * words(), raised);
}

void PackedBytes::set(std::size_t column, const std::int8_t* vector) {
  std::uint32_t* word = &words_[column / block * block * words() + column % block];
  for (std::size_t at = 0; at < dimensions_; at += 4, word += block) {
    std::uint32_t four = 0;
    if (at + 4 <= dimensions_) {
      std::memcpy(&four, vector + at, 4);
    } else {
      std::memcpy(&four, vector + at, dimensions_ - at);
    }
    *word = four ^ raised;
  }
}

void PackedBytes::products(std::span<const std::int8_t* const> vectors, const std::int32_t* sums,
                           Columns columns, std::int32_t* out) const {
  const std::uint32_t* first = &words_[columns.first * words()];
  HWY_DYNAMIC_DISPATCH(many_by_many)(vectors, sums, dimensions_, first, columns.width, out);
}

void byte_products(std::span<const std::int8_t> vector, std::int32_t sum,
                   std::span<const std::int8_t* const> others, std::int32_t* out) {
  HWY_DYNAMIC_DISPATCH(one_by_many)(vector, sum, others, out);
}

}  // namespace dynsub::engine
#endif
