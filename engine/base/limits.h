#pragma once

#include <cstddef>

// Far above real use, and low enough that every element fits a stored record. The guide lists them.

namespace dynsub::engine::limits {

inline constexpr std::size_t name_bytes = std::size_t{1}
                                          << 16U;            ///< An id, item, group, tag or end.
inline constexpr std::size_t items = std::size_t{1} << 24U;  ///< Of one element.
inline constexpr std::size_t tags = 1024;                    ///< Of one element, and of one filter.
inline constexpr std::size_t selections = 100'000;  ///< That have names. Groups do not count.
inline constexpr std::size_t element_text_bytes = std::size_t{1} << 28U;
inline constexpr std::size_t dimensions = std::size_t{1} << 20U;
inline constexpr std::size_t data_bytes = std::size_t{1} << 27U;
inline constexpr std::size_t reference_numbers = std::size_t{1} << 26U;
/// Of a vector or a feature that the objective reads. No sum of squares can then overflow a float.
inline constexpr float largest_entry = 1e15F;
/// Of the diagonal of a log-determinant's matrix. Beyond it, doubles cannot tell duplicates apart.
inline constexpr double largest_diagonal = 1e9;
inline constexpr std::size_t k = 1'000'000'000;
inline constexpr double budget = 1e100;
inline constexpr double least_size = 1e-100;  ///< Other than 0. Gains are divided by it.
inline constexpr double weight = 1e15;        ///< Of an element. Times a distance, it fits a float.
inline constexpr double least_epsilon = 0.001;

}  // namespace dynsub::engine::limits
