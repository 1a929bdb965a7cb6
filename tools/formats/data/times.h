#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace dynsub::formats {

/// A number, less any fraction; or a date or a time of ISO 8601, as seconds since 1970. A time
/// without a zone is in UTC.
[[nodiscard]] std::optional<std::int64_t> read_time(std::string_view cell);

}  // namespace dynsub::formats
