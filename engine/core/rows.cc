#include "engine/core/rows.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "dynsub/batch.h"
#include "dynsub/error.h"
#include "engine/base/floats.h"
#include "engine/base/text.h"
#include "engine/numeric/sketch.h"
#include "engine/numeric/sparse_vector.h"

namespace dynsub {

const void* engine::start_of(const Rows& rows, std::size_t row) {
  return static_cast<const char*>(rows.numbers) +
         row * rows.dimensions * engine::size_of(rows.type);
}

void engine::read_labels(const Rows& rows, std::size_t row, Element& out) {
  out = {.id = rows.ids.empty() ? std::to_string(row) : rows.ids[row],
         .vector = std::move(out.vector),
         .score = rows.scores.empty() ? 0 : rows.scores[row],
         .given = !rows.given.empty() && rows.given[row] != 0};
  if (!rows.sizes.empty()) out.size = rows.sizes[row];
  if (!rows.groups.empty()) out.group = rows.groups[row];
  if (!rows.weights.empty()) out.weight = rows.weights[row];
  if (!rows.tags.empty()) out.tags = rows.tags[row];
}

void Rows::read(std::size_t row, Element& out) const {
  engine::read_labels(*this, row, out);
  out.vector.resize(dimensions);
  if (starts.empty()) return engine::widen(engine::start_of(*this, row), type, out.vector);
  engine::sparse_row(*this, row).widen(out.vector);
}

Batch& Batch::insert(const Rows& rows) {
  engine::check_columns(rows);
  for (std::size_t row = 0; row < rows.count; ++row)
    rows.read(row, std::get<Insert>(updates_.emplace_back()).element);
  return *this;
}

void engine::check_columns(const Rows& rows) {
  for (const auto& [count, noun] :
       {std::pair(rows.groups.size(), "group"), std::pair(rows.scores.size(), "score"),
        std::pair(rows.ids.size(), "id"), std::pair(rows.sizes.size(), "size"),
        std::pair(rows.given.size(), "given mark"), std::pair(rows.weights.size(), "weight"),
        std::pair(rows.tags.size(), "tag list")}) {
    if (count == 0 || count == rows.count) continue;
    throw Error(ErrorCode::invalid_update,
                fmt::format("{} cannot have {}", counted(rows.count, "row"), counted(count, noun)));
  }
  if (rows.starts.empty()) return;
  if (rows.type != NumberType::float32 || rows.starts.size() != rows.count + 1 ||
      !std::ranges::is_sorted(rows.starts) || rows.starts.back() > rows.columns.size()) {
    throw Error(ErrorCode::invalid_update,
                "sparse rows need floats, and one start more than there are rows, in order");
  }
  for (std::size_t row = 0; row < rows.count; ++row) {
    const std::span<const std::uint32_t> columns = sparse_row(rows, row).columns;
    if (std::ranges::adjacent_find(columns, std::greater_equal()) == columns.end() &&
        (columns.empty() || columns.back() < rows.dimensions))
      continue;
    throw Error(
        ErrorCode::invalid_update,
        fmt::format("the columns of a sparse row must ascend, and be below {}", rows.dimensions),
        row);
  }
}

}  // namespace dynsub
