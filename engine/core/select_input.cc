#include "engine/core/select_input.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/base/hash.h"
#include "engine/base/text.h"
#include "engine/core/rows.h"
#include "engine/core/validation.h"

namespace dynsub::engine {

SelectInput::SelectInput(const Rows& rows) : rows_(&rows) { check_columns(rows); }

Shape SelectInput::shape() const {
  if (rows_ != nullptr) return {rows_->count, rows_->dimensions, rows_->type};
  return {elements_.size(), elements_.empty() ? 0 : elements_.front().vector.size()};
}

void SelectInput::fill(Collection& collection, Holding holding, const Problem& problem,
                       Monitor monitor) const {
  const ElementCheck check(problem);
  const Filter filter = Filter::of(problem);
  LogCounters& log = collection.log;
  Element row;
  for (std::size_t i = 0; i < shape().count; ++i) {
    if (i % 1024 == 0) monitor.report("checking", i, shape().count);
    if (holding == Holding::left_sparse) {
      // Its entries are checked and hashed as if they were its vector.
      const auto [columns, values] = sparse_row(*rows_, i);
      read_labels(*rows_, i, row);
      row.vector.assign(values.begin(), values.end());
      if (values.empty()) row.vector.push_back(0);
      log.history_hash = hash_bytes(
          {reinterpret_cast<const char*>(columns.data()), columns.size_bytes()}, log.history_hash);
    } else if (rows_ != nullptr) {
      rows_->read(i, row);
    }
    const Element& element = rows_ != nullptr ? row : elements_[i];
    const bool matches = filter.takes_all() || filter.matches(Tags(element));
    validate_next(collection, matches ? &check : nullptr, element);
    log.history_hash = hash_insertion(element, log.history_hash);
    if (holding == Holding::left_sparse) row.vector.clear();
    const void* borrowed = nullptr;
    if (holding == Holding::borrowed)
      borrowed = rows_ != nullptr ? start_of(*rows_, i) : element.vector.data();
    collection.add(element, ++log.sequence, borrowed);
  }
}

void check_distances(const Collection& collection, Monitor monitor) {
  const std::size_t count = collection.size();
  if (count != collection.log.dimensions) {
    throw Error(ErrorCode::invalid_update,
                fmt::format("a precomputed matrix must be square, and this has {} of {}",
                            counted(count, "row"), counted(collection.log.dimensions, "number")));
  }
  std::vector<std::span<const float>> rows;
  float largest = 0;
  for (const Handle handle : collection.handles()) {
    const std::span<const float> row = rows.emplace_back(collection.vector(handle));
    const auto [least, most] = std::ranges::minmax(row);
    largest = std::max(largest, most);
    if (least >= 0) continue;
    throw Error(ErrorCode::invalid_update, fmt::format("a distance cannot be {}", least),
                rows.size() - 1);
  }
  // A library that goes through dot products leaves small differences.
  const float slack = 1e-3F * largest;
  for (std::size_t i = 0; i < count; ++i) {
    if (rows[i][i] <= slack) continue;
    throw Error(
        ErrorCode::invalid_update,
        fmt::format("its distance to itself is {}, and not 0; for a matrix of similarities, "
                    "use the objective coverage",
                    rows[i][i]),
        i);
  }
  constexpr std::size_t block = 64;
  for (std::size_t first = 0; first < count; first += block) {
    monitor.report("checking", first, count);
    for (std::size_t i = first; i < count; ++i) {
      for (std::size_t j = first; j < std::min(first + block, i); ++j) {
        if (std::abs(rows[i][j] - rows[j][i]) <= slack) continue;
        throw Error(
            ErrorCode::invalid_update,
            fmt::format("a precomputed matrix must be symmetric, and its distance to row {} "
                        "(from 0) is {} one way and {} the other",
                        j, rows[i][j], rows[j][i]),
            i);
      }
    }
  }
}

}  // namespace dynsub::engine
