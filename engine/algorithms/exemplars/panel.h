#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/functional/function_ref.h>

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "engine/algorithms/exemplars/points.h"
#include "engine/numeric/byte_products.h"

namespace dynsub::engine {

/// Floats are several times slower than bytes. They are for data whose differences a byte cannot
/// show, such as places on a map. Points with no sketches always have floats.
enum class Precision { bytes, floats };

/// Some of the points, laid out as columns, so that many others can be compared with all of them.
class Panel {
 public:
  /// Is given a row's position, a first column, and the readings from there on. They are filled up
  /// with `Points::bottom` to a multiple of 16. The columns of one row come in order.
  using Visit = absl::FunctionRef<void(std::size_t row, std::size_t first, std::span<const float>)>;
  /// The most readings that come at once.
  static constexpr std::size_t widest = 1024;

  Panel(const Points& points, Precision precision, std::span<const Slot> columns = {});

  /// These two are for points that have coordinates.
  void push_back(Slot slot);
  /// The last column takes its place.
  void remove(std::size_t column);

  void sweep(std::span<const Slot> rows, Reading reading, Visit visit) const;

  [[nodiscard]] std::span<const Slot> columns() const { return columns_; }
  [[nodiscard]] float bottom() const { return points_->bottom(); }

 private:
  void resize(std::size_t count);
  void set(std::size_t column, Slot slot);
  void sweep_bytes(const PackedBytes& packed, std::span<const Slot> rows, Reading reading,
                   Visit visit) const;
  void sweep_floats(const PackedPoints& packed, std::span<const Slot> rows, Reading reading,
                    Visit visit) const;
  void index_sparse_columns();
  void sweep_sparse(std::span<const Slot> rows, Reading reading, Visit visit) const;
  void sweep_matrix(std::span<const Slot> rows, Visit visit) const;
  void raise_to_ceilings(Slot row, std::size_t first, std::span<float> values) const;

  // An entry of a sparse column, times the column's factor.
  struct Posting {
    std::uint32_t column = 0;
    float value = 0;
  };

  const Points* points_;
  std::vector<Slot> columns_;
  std::vector<float> steps_;  // These three are of the columns' sketches.
  std::vector<float> errors_;
  std::vector<float> lengths_;
  std::optional<PackedBytes> bytes_;
  std::optional<PackedPoints> floats_;
  absl::flat_hash_map<std::uint32_t, std::vector<Posting>> postings_;  // By place in the vector.
  Precision precision_;
};

}  // namespace dynsub::engine
