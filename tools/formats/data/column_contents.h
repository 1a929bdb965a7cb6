#pragma once

#include <span>
#include <string_view>

#include "tools/formats/data/table_layout.h"

// What the first rows of a table say of its columns.

namespace dynsub::formats {

/// Whether the cell has a number, several, or a truth value.
[[nodiscard]] bool has_values(std::string_view cell);

/// Whether the first row has units where the others have numbers.
[[nodiscard]] bool has_row_of_units(std::span<const SampleRow> rows);

/// Whether the cell has one number or truth value.
[[nodiscard]] bool has_one_value(std::string_view cell);

/// Gives each column that no flag has named its role, finds those that hold lists, and decides
/// whether the numbers are weights. No column has the role `vector` afterwards.
void settle_free_columns(TableLayout& layout, const DataOptions& options, const Notify& note);

}  // namespace dynsub::formats
