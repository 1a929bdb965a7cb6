#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "tools/formats/data/graph.h"

// What the readers of matrices share. The rows are numbered from 0.

namespace dynsub::formats {

[[nodiscard]] Dataset dataset_of_rows(std::vector<std::vector<float>> rows);
[[nodiscard]] std::string describe_rows(std::size_t rows, std::size_t columns);
/// Fails unless the value is a finite float.
[[nodiscard]] float finite_entry(const Input& input, double value, std::size_t row,
                                 std::size_t column);

/// Gives each element, in place of its vector, the numbers of the columns that are not zero.
void take_columns_as_items(Dataset& dataset);

struct SparseRows {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t first_column = 0;        ///< Those before it have no entry, and no place in a vector.
  std::vector<Graph::Edge> entries{};  ///< From a row to a column. Repeats add up.
};

/// With vectors if the objective needs those, or might and an entry is negative. Otherwise with
/// items. Vectors stay sparse where the options keep an array, and its elements then have only ids.
[[nodiscard]] Dataset dataset_of_sparse_rows(SparseRows matrix, const Input& input,
                                             const DataOptions& options);

}  // namespace dynsub::formats
