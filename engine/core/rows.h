#pragma once

#include "dynsub/select.h"

namespace dynsub::engine {

/// Throws `invalid_update` if a column does not match the rows.
void check_columns(const Rows& rows);
/// Where a row's numbers begin.
[[nodiscard]] const void* start_of(const Rows& rows, std::size_t row);

}  // namespace dynsub::engine
