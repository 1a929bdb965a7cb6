#pragma once

#include <absl/functional/function_ref.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/base/updates.h"
#include "engine/base/workers.h"
#include "engine/numeric/scans.h"
#include "engine/objectives/oracle.h"
#include "engine/objectives/row_cache.h"
#include "engine/objectives/similarity.h"

namespace dynsub::engine {

/// The similarities of live elements to fixed reference points. An element's *row* has one for each
/// of the m points, and costs m·d to compute: several times less when many are computed together.
///
/// Rows are cached. In a large collection, most of the cache goes to rows that are rounded up to
/// bytes, since four times as many of those fit, and they serve to rule most elements out.
class SimilarityRows {
 public:
  explicit SimilarityRows(const OracleInputs& inputs);

  [[nodiscard]] std::size_t width() const { return points_.width(); }
  [[nodiscard]] bool is_large() const { return ground_.size() * width() > std::size_t{1} << 24U; }

  /// Valid until the next call.
  std::span<const float> of(Slot slot);

  /// Both hand each row to `use` with its position, in no fixed order for the first, and in order
  /// for the second. `use` must not ask for another row.
  using UseRow = absl::FunctionRef<void(std::size_t, std::span<const float>)>;
  void for_each_row(std::span<const Slot> slots, UseRow use);
  void for_each_row_of(std::span<const std::vector<float>> vectors, UseRow use);

  /// For each slot, Σ max(0, row − baselines): exactly, or a number that is no smaller.
  void excesses(std::span<const Slot> slots, std::span<const float> baselines, double* out);
  void excess_ceilings(std::span<const Slot> slots, std::span<const float> baselines, double* out);

  /// See `Oracles::prepare`.
  std::size_t prepare(Updates coming, Sequence first);

 private:
  struct Row {
    std::vector<float> similarities;

    [[nodiscard]] std::size_t bytes() const { return similarities.capacity() * sizeof(float); }
  };
  struct RoundedRow {
    std::vector<std::uint8_t> steps;
    RoundedUp scale;

    [[nodiscard]] std::size_t bytes() const { return steps.capacity(); }
  };

  void scale(std::span<const float> vector, std::span<float> out) const;
  /// Writes the vectors' rows, one after another.
  void compute(std::span<const float* const> vectors, float* out);
  /// Computes the rows of the slots at these positions, and hands each to `use` with its position.
  void compute_for(std::span<const Slot> slots, std::span<const std::size_t> positions, UseRow use);
  void compute_in_turn(std::span<const float* const> vectors, UseRow use);
  /// Whole rows get what the rounded ones leave.
  void share_budget();
  [[nodiscard]] std::size_t most_at_once() const;
  const RoundedRow& keep_rounded(Slot slot, std::span<const float> row);

  const View& ground_;
  Kernel kernel_;
  std::size_t dimensions_;
  PackedPoints points_;
  Workers workers_;
  std::size_t budget_;
  RowCache<Row> rows_;
  RowCache<RoundedRow> rounded_;
  bool may_round_;                  // Only `auto` asks for rounded rows.
  std::vector<Sequence> prepared_;  // The insertions whose rows are in `ahead_`.
  Aligned<float> ahead_;
};

}  // namespace dynsub::engine
