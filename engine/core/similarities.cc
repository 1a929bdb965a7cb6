#include "dynsub/similarities.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "dynsub/settings.h"
#include "engine/algorithms/exemplars/panel.h"
#include "engine/base/refusals.h"
#include "engine/core/notes.h"
#include "engine/core/rows.h"

namespace dynsub::engine {
namespace {

std::vector<Slot> place_rows(const Rows& rows, std::size_t first, Points& points) {
  check_columns(rows);
  require(rows.starts.empty(), "sparse rows must be made dense to be compared here");
  std::vector<Slot> slots(rows.count);
  for (std::size_t i = 0; i < rows.count; ++i) {
    points.set(slots[i] = static_cast<Slot>(first + i), start_of(rows, i));
    if (std::isfinite(points.length(slots[i]))) continue;
    throw Error(ErrorCode::invalid_update, "a vector has an entry that is not finite", i);
  }
  return slots;
}

}  // namespace
}  // namespace dynsub::engine

void dynsub::similarities(const Similarity& similarity, const Rows& rows, const Rows& columns,
                          std::span<float> out) {
  using namespace engine;
  const bool is_distance = Kernel(similarity).is_distance();
  validate_problem(
      {.objective = is_distance ? medoids(similarity.name) : facility_location({}, similarity),
       .constraint = at_most(1)});
  require(out.size() == rows.count * columns.count,
          "there must be room for one entry for each pair");
  if (out.empty()) return;
  require(rows.dimensions == columns.dimensions && rows.dimensions > 0,
          fmt::format("vectors of {} and of {} numbers cannot be compared", rows.dimensions,
                      columns.dimensions));
  require(rows.type == columns.type, "the two arrays must have the same type of number");
  Points points(similarity);
  points.resize(rows.count + columns.count, rows.dimensions, rows.type);
  const std::vector<Slot> row_slots = place_rows(rows, 0, points);
  const Panel panel(points, Precision::floats, place_rows(columns, rows.count, points));
  panel.sweep(row_slots, Reading::estimate,
              [&](std::size_t row, std::size_t first, std::span<const float> readings) {
                std::ranges::transform(
                    readings.first(std::min(readings.size(), columns.count - first)),
                    &out[row * columns.count + first],
                    [&](float reading) { return std::max(reading, points.bottom()); });
              });
}

double dynsub::median_gamma(const Rows& rows) {
  engine::check_columns(rows);
  return engine::median_gamma(rows.count, [&](std::size_t row) {
    Element element;
    rows.read(row, element);
    return element.vector;
  });
}

double dynsub::median_gamma(std::span<const Element> elements) {
  return engine::median_gamma(elements.size(), [&](std::size_t i) { return elements[i].vector; });
}
