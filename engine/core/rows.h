#pragma once

#include <cstddef>

#include "dynsub/select.h"

namespace dynsub::engine {

/// Throws `invalid_update` unless each column is empty or has an entry for each row, and the parts
/// of sparse rows agree.
void check_columns(const Rows& rows);

/// Of a dense row.
[[nodiscard]] const void* start_of(const Rows& rows, std::size_t row);
/// All the fields of `Rows::read` but the vector, which is left as it is.
void read_labels(const Rows& rows, std::size_t row, Element& out);

}  // namespace dynsub::engine
