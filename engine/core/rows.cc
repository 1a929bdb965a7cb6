#include "engine/core/rows.h"

#include <fmt/format.h>

#include "dynsub/batch.h"
#include "dynsub/error.h"
#include "engine/base/floats.h"
#include "engine/base/text.h"
#include "engine/numeric/sketch.h"

namespace dynsub {

const void* engine::start_of(const Rows& rows, std::size_t row) {
  return static_cast<const char*>(rows.numbers) +
         row * rows.dimensions * engine::size_of(rows.type);
}

void Rows::read(std::size_t row, Element& out) const {
  out = {.id = ids.empty() ? std::to_string(row) : ids[row],
         .vector = std::move(out.vector),
         .score = scores.empty() ? 0 : scores[row],
         .given = !given.empty() && given[row] != 0};
  if (!sizes.empty()) out.size = sizes[row];
  if (!groups.empty()) out.group = groups[row];
  out.vector.resize(dimensions);
  engine::widen(engine::start_of(*this, row), type, out.vector);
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
        std::pair(rows.given.size(), "given mark")}) {
    if (count == 0 || count == rows.count) continue;
    throw Error(ErrorCode::invalid_update,
                fmt::format("{} cannot have {}", counted(rows.count, "row"), counted(count, noun)));
  }
}

}  // namespace dynsub
