#pragma once

#include <string>
#include <vector>

#include "tools/formats/data/dataset.h"

namespace dynsub::formats {

// Each of these uses the input up.

[[nodiscard]] Dataset read_npy(Input& input, const DataOptions& options);
/// Whether it is an array of numbers with two dimensions.
[[nodiscard]] bool is_npy_matrix(Input& input);
/// All of an array's numbers, whatever its shape.
[[nodiscard]] std::vector<double> read_npy_numbers(Input& input);
/// An array of one short string in ASCII.
[[nodiscard]] std::string read_npy_word(Input& input);

/// What comes before the rows of an array of that type, as NumPy names it.
[[nodiscard]] std::string npy_header(std::size_t rows, std::size_t columns,
                                     std::string_view type = "<f4");

}  // namespace dynsub::formats
