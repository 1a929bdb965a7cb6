#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

// Passes over rows of similarities, whose length is a multiple of 16. Every SIMD target gives the
// same bits.

namespace dynsub::engine {

/// Writes the positions of the entries above `baseline`, in order, and returns their number. `out`
/// needs room for as many as the row has.
std::size_t positions_above(std::span<const float> row, float baseline, std::uint32_t* out);

/// Adds weight · max(0, entry − baseline) to each column's sum, in floats.
void add_excesses(std::span<const float> row, float baseline, float weight, float* sums);

/// Takes the excesses over `from` out of the columns' sums, and adds those over `to`. It works in
/// doubles, so that what was added comes out again with hardly a trace.
void move_excesses(std::span<const float> row, float from, float to, double weight, double* sums);

/// A number that at least `count` entries reach, for a count of up to 32, or else the lowest
/// float. It is usually not far below the largest such number.
[[nodiscard]] float reached_by(std::span<const float> row, std::size_t count);

/// The entry at place `rank`, from 1, in decreasing order. The entries must be finite.
[[nodiscard]] float nth_largest(std::span<const float> entries, std::size_t rank);

/// A row rounded up to a byte for each entry, which stands for `least` + byte·`step`.
struct RoundedUp {
  float least = 0;
  float step = 0;
};

/// Negative entries count as 0.
[[nodiscard]] RoundedUp round_up(std::span<const float> row, std::uint8_t* bytes);

/// At least Σ max(0, entry − baseline) over the row that was rounded, for baselines that are not
/// negative.
[[nodiscard]] double excess_ceiling(const std::uint8_t* bytes, RoundedUp scale,
                                    std::span<const float> baselines);

}  // namespace dynsub::engine
