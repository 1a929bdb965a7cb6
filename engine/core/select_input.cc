#include "engine/core/select_input.h"

#include <fmt/format.h>

#include "engine/base/text.h"

namespace dynsub {
namespace {

const void* start_of(const Rows& rows, std::size_t row) {
  return static_cast<const char*>(rows.numbers) +
         row * rows.dimensions * engine::size_of(rows.type);
}

}  // namespace

void Rows::read(std::size_t row, Element& out) const {
  out = {.id = ids.empty() ? std::to_string(row) : ids[row],
         .vector = std::move(out.vector),
         .score = scores.empty() ? 0 : scores[row],
         .given = !given.empty() && given[row] != 0};
  if (!sizes.empty()) out.size = sizes[row];
  if (!groups.empty()) out.group = groups[row];
  out.vector.resize(dimensions);
  engine::widen(start_of(*this, row), type, out.vector);
}

namespace engine {

Collection::Collection(const Rows& rows) : rows_(&rows) {
  for (const auto& [count, noun] :
       {std::pair(rows.groups.size(), "group"), std::pair(rows.scores.size(), "score"),
        std::pair(rows.ids.size(), "id"), std::pair(rows.sizes.size(), "size"),
        std::pair(rows.given.size(), "given mark")}) {
    if (count == 0 || count == rows.count) continue;
    throw Error(ErrorCode::invalid_update,
                fmt::format("{} cannot have {}", counted(rows.count, "row"), counted(count, noun)));
  }
}

Catalogue::Shape Collection::shape() const {
  if (rows_ != nullptr) return {rows_->count, rows_->dimensions, rows_->type};
  return {elements_.size(), elements_.empty() ? 0 : elements_.front().vector.size()};
}

std::string Collection::describe() const {
  return counted(size(), "vector") + " of " + counted(shape().dimensions, "number");
}

const Element& Collection::element(std::size_t position) {
  if (rows_ == nullptr) return elements_[position];
  rows_->read(position, row_);
  return row_;
}

std::string Collection::id(std::size_t position) const {
  return has_own_ids() ? own_id(position) : std::to_string(position);
}

const void* Collection::vector(std::size_t position) const {
  return rows_ == nullptr ? elements_[position].vector.data() : start_of(*rows_, position);
}

}  // namespace engine
}  // namespace dynsub
