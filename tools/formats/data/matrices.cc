#include "tools/formats/data/matrices.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

#include "engine/base/limits.h"
#include "engine/base/memory.h"
#include "engine/base/text.h"
#include "tools/formats/data/numbers.h"

namespace dynsub::formats {

Dataset dataset_of_rows(std::vector<std::vector<float>> rows) {
  Dataset dataset;
  dataset.is_numbered = true;
  dataset.description = describe_rows(rows.size(), rows.empty() ? 0 : rows[0].size());
  dataset.elements.reserve(rows.size());
  for (std::vector<float>& row : rows) {
    dataset.elements.push_back(
        {.id = std::to_string(dataset.elements.size()), .vector = std::move(row)});
  }
  return dataset;
}

std::string describe_rows(std::size_t rows, std::size_t columns) {
  return engine::counted(rows, "row") +
         (rows == 0 ? "" : " of " + engine::counted(columns, "number"));
}

float finite_entry(const Input& input, double value, std::size_t row, std::size_t column) {
  if (const auto entry = as_float(value)) return *entry;
  input.fail(fmt::format("row {}, column {} (both from 0) is {}, not a finite 32-bit number", row,
                         column, value));
}

void take_columns_as_items(Dataset& dataset) {
  for (Element& element : dataset.elements) {
    const std::vector<float> weights = std::exchange(element.vector, {});
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (weights[i] != 0) element.items.emplace_back(std::to_string(i), weights[i]);
    }
  }
  dataset.description += ", with an item for each column";
}

namespace {

Dataset widened(const SparseRows& matrix, const Input& input, const DataOptions& options) {
  const std::size_t width = matrix.columns - std::min(matrix.columns, matrix.first_column);
  if (width == 0 || width > engine::limits::dimensions ||
      !is_credible_size(matrix.rows * width / 100, matrix.entries.size())) {
    input.fail(
        fmt::format("{} would be nearly all zeros as vectors; an objective that reads items or "
                    "features takes them as they are",
                    describe_rows(matrix.rows, width)));
  }
  engine::require_memory(
      fmt::format("{}: widening to {}", input.name(), describe_rows(matrix.rows, width)),
      static_cast<double>(matrix.rows * width * sizeof(float)), options.memory_bytes);
  std::vector<std::vector<float>> rows(matrix.rows, std::vector<float>(width));
  for (const Graph::Edge& entry : matrix.entries) {
    float& place = rows[entry.from][entry.to - matrix.first_column];
    place = finite_entry(input, place + entry.weight, entry.from, entry.to);
  }
  return dataset_of_rows(std::move(rows));
}

// Calls `visit` with the entries that are not 0, in order, with repeats added up.
template <class Visit>
void for_each_sum(std::vector<Graph::Edge>& entries, Visit visit) {
  const auto place = [](const Graph::Edge& entry) { return std::pair(entry.from, entry.to); };
  if (!std::ranges::is_sorted(entries, {}, place)) std::ranges::stable_sort(entries, {}, place);
  for (auto next = entries.begin(); next != entries.end();) {
    Graph::Edge sum = *next;
    for (++next; next != entries.end() && place(*next) == place(sum); ++next)
      sum.weight += next->weight;
    if (sum.weight != 0) visit(sum);
  }
}

NumberArray sparse_array(SparseRows& matrix, const Input& input) {
  NumberArray array{
      .bytes = {}, .rows = matrix.rows, .columns = matrix.columns - matrix.first_column};
  array.starts.resize(matrix.rows + 1);
  array.bytes.resize(matrix.entries.size() * sizeof(float));
  for_each_sum(matrix.entries, [&](const Graph::Edge& entry) {
    const float value = finite_entry(input, entry.weight, entry.from, entry.to);
    std::memcpy(&array.bytes[array.places.size() * sizeof value], &value, sizeof value);
    array.places.push_back(static_cast<std::uint32_t>(entry.to - matrix.first_column));
    ++array.starts[entry.from + 1];
  });
  std::partial_sum(array.starts.begin(), array.starts.end(), array.starts.begin());
  return array;
}

}  // namespace

Dataset dataset_of_sparse_rows(SparseRows matrix, const Input& input, const DataOptions& options) {
  std::vector<Graph::Edge>& entries = matrix.entries;
  const bool has_negatives =
      std::ranges::any_of(entries, [](const Graph::Edge& entry) { return entry.weight < 0; });
  const bool gives_vectors =
      options.payload == Payload::vector || (options.payload == Payload::anything && has_negatives);
  if (gives_vectors && !(options.keeps_array && matrix.columns > matrix.first_column))
    return widened(matrix, input, options);
  Dataset dataset;
  dataset.is_numbered = true;
  for (std::size_t i = 0; i < matrix.rows; ++i)
    dataset.elements.push_back({.id = std::to_string(i)});
  if (gives_vectors) {
    dataset.array = sparse_array(matrix, input);
    dataset.description = describe_rows(matrix.rows, dataset.array->columns);
    return dataset;
  }
  for_each_sum(entries, [&](const Graph::Edge& entry) {
    dataset.elements[entry.from].items.emplace_back(std::to_string(entry.to), entry.weight);
  });
  dataset.description =
      fmt::format("{}, with {} in all", engine::counted(matrix.rows, "sparse row"),
                  engine::counted(entries.size(), "number"));
  return dataset;
}

}  // namespace dynsub::formats
