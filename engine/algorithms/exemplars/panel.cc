#include "engine/algorithms/exemplars/panel.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace dynsub::engine {
namespace {

constexpr std::size_t rows_at_once = 48;  // With `Panel::widest`, a tile fits the second cache.

}  // namespace

Panel::Panel(const Points& points, Precision precision, std::span<const Slot> columns)
    : points_(&points), precision_(points.has_sketches() ? precision : Precision::floats) {
  resize(columns.size());
  for (std::size_t column = 0; column < columns.size(); ++column) set(column, columns[column]);
  if (points.sparse_ != nullptr) index_sparse_columns();
}

void Panel::push_back(Slot slot) {
  resize(columns_.size() + 1);
  set(columns_.size() - 1, slot);
}

void Panel::remove(std::size_t column) {
  set(column, columns_.back());
  resize(columns_.size() - 1);
}

void Panel::resize(std::size_t count) {
  columns_.resize(count);
  for (auto* field : {&steps_, &errors_, &lengths_}) field->resize(in_registers(count));
  // With no columns, the points may not know their length yet.
  if (count == 0 || !points_->has_coordinates()) return;
  if (precision_ == Precision::bytes) {
    (bytes_ ? *bytes_ : bytes_.emplace(points_->dimensions())).resize(count);
  } else {
    (floats_ ? *floats_ : floats_.emplace(0, points_->dimensions())).resize(count);
  }
}

void Panel::set(std::size_t column, Slot slot) {
  const Sketch& sketch = points_->record(slot).sketch;
  columns_[column] = slot;
  steps_[column] = sketch.step;
  errors_[column] = sketch.error;
  lengths_[column] = sketch.length;
  if (bytes_) bytes_->set(column, points_->bytes(slot));
  if (!floats_) return;
  Aligned<float> scaled(points_->dimensions());
  points_->write_scaled(slot, scaled);
  floats_->set(column, scaled);
}

void Panel::sweep(std::span<const Slot> rows, Reading reading, Visit visit) const {
  if (bytes_) sweep_bytes(*bytes_, rows, reading, visit);
  if (floats_) sweep_floats(*floats_, rows, reading, visit);
  if (points_->has_coordinates()) return;
  points_->sparse_ != nullptr ? sweep_sparse(rows, reading, visit) : sweep_matrix(rows, visit);
}

void Panel::sweep_bytes(const PackedBytes& packed, std::span<const Slot> rows, Reading reading,
                        Visit visit) const {
  const std::size_t most_columns = std::min(widest, in_registers(columns_.size()));
  Aligned<std::int32_t> products(std::min(rows_at_once, rows.size()) * most_columns);
  alignas(64) std::array<float, widest> readings;
  std::array<const std::int8_t*, rows_at_once> vectors{};
  std::array<std::int32_t, rows_at_once> sums{};
  for (std::size_t top = 0; top < rows.size(); top += rows_at_once) {
    const std::size_t count = std::min(rows_at_once, rows.size() - top);
    for (std::size_t i = 0; i < count; ++i) {
      vectors[i] = points_->bytes(rows[top + i]);
      sums[i] = points_->record(rows[top + i]).sketch.sum;
    }
    for (std::size_t first = 0; first < columns_.size(); first += widest) {
      const std::size_t real = std::min(widest, columns_.size() - first);
      const std::span<float> row(readings.data(), in_registers(real));
      packed.products({vectors.data(), count}, sums.data(), {first, row.size()}, products.data());
      for (std::size_t i = 0; i < count; ++i) {
        if (first == 0 && top + rows_at_once + i < rows.size())
          points_->prefetch(rows[top + rows_at_once + i]);
        read_products(&products[i * row.size()], points_->record(rows[top + i]).sketch,
                      {&steps_[first], &errors_[first], &lengths_[first]}, points_->comparison_,
                      reading, row);
        std::ranges::fill(row.subspan(real), bottom());
        visit(top + i, first, row);
      }
    }
  }
}

void Panel::sweep_floats(const PackedPoints& packed, std::span<const Slot> rows, Reading reading,
                         Visit visit) const {
  const std::size_t dimensions = points_->dimensions();
  const std::size_t most_rows = std::min(rows_at_once, rows.size());
  Aligned<float> scaled(most_rows * dimensions);
  Aligned<float> readings(most_rows * std::min(widest, packed.width()));
  std::array<const float*, rows_at_once> vectors{};
  for (std::size_t top = 0; top < rows.size(); top += rows_at_once) {
    const std::size_t count = std::min(rows_at_once, rows.size() - top);
    for (std::size_t i = 0; i < count; ++i) {
      points_->write_scaled(rows[top + i], {&scaled[i * dimensions], dimensions});
      vectors[i] = &scaled[i * dimensions];
    }
    for (std::size_t first = 0; first < columns_.size(); first += widest) {
      const std::size_t width = std::min(widest, packed.width() - first);
      const std::size_t real = std::min(widest, columns_.size() - first);
      packed.compare({vectors.data(), count}, points_->comparison_, {first, width},
                     readings.data());
      for (std::size_t i = 0; i < count; ++i) {
        const std::span<float> row(&readings[i * width], in_registers(real));
        if (reading != Reading::estimate) raise_to_ceilings(rows[top + i], first, row.first(real));
        std::ranges::fill(row.subspan(real), bottom());
        visit(top + i, first, row);
      }
    }
  }
}

void Panel::index_sparse_columns() {
  for (std::uint32_t column = 0; column < columns_.size(); ++column) {
    const Points::Record& record = points_->record(columns_[column]);
    const SparseVector vector = points_->sparse(columns_[column]);
    for (std::size_t i = 0; i < vector.columns.size(); ++i) {
      postings_[vector.columns[i]].push_back(
          {column, static_cast<float>(vector.values[i] * record.factor)});
    }
  }
}

// A pair that shares no entry stays at 0, in a ceiling too.
void Panel::sweep_sparse(std::span<const Slot> rows, Reading reading, Visit visit) const {
  Aligned<float> sums(in_registers(columns_.size()));
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const Points::Record& record = points_->record(rows[row]);
    const SparseVector vector = points_->sparse(rows[row]);
    const float share =
        reading == Reading::estimate ? 0 : static_cast<float>(vector.columns.size() + 8) * 0x1p-23F;
    std::ranges::fill(sums, 0.0F);
    for (std::size_t i = 0; i < vector.columns.size(); ++i) {
      const auto found = postings_.find(vector.columns[i]);
      if (found == postings_.end()) continue;
      const auto value = static_cast<float>(vector.values[i] * record.factor);
      for (const Posting& posting : found->second) {
        const float product = value * posting.value;
        sums[posting.column] += product + share * std::abs(product);
      }
    }
    for (std::size_t first = 0; first < sums.size(); first += widest)
      visit(row, first, std::span(sums).subspan(first, std::min(widest, sums.size() - first)));
  }
}

void Panel::sweep_matrix(std::span<const Slot> rows, Visit visit) const {
  alignas(64) std::array<float, widest> readings{};
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (std::size_t first = 0; first < columns_.size(); first += widest) {
      const auto some = columns().subspan(first, std::min(widest, columns_.size() - first));
      const std::span<float> filled(readings.data(), in_registers(some.size()));
      points_->measure(rows[row], some, filled.data());
      std::ranges::fill(filled.subspan(some.size()), bottom());
      visit(row, first, filled);
    }
  }
}

// A sum of d products in floats is off by at most `share` of the sum of their sizes. In exp(−x)
// that makes share · x · exp(−x), where x is at most 80, and x · exp(−x) at most 1 − exp(−x).
void Panel::raise_to_ceilings(Slot row, std::size_t first, std::span<float> values) const {
  const float share = static_cast<float>(points_->dimensions() + 8) * 0x1p-23F;
  if (points_->kernel().is_distance()) {
    // A square that is too small for a float loses its last bits, in either direction.
    for (float& value : values) value = std::min(0.0F, value - share * value + 1e-19F);
    return;
  }
  if (points_->kernel().kind() == Kernel::Kind::rbf) {
    for (float& value : values) value += value * 0x1p-20F + share * std::min(1 - value, 80 * value);
    return;
  }
  const Sketch& sketch = points_->record(row).sketch;
  const float scale = share * (sketch.length + sketch.error);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] += scale * (lengths_[first + i] + errors_[first + i]);
  }
}

}  // namespace dynsub::engine
