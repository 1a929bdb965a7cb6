#include "tools/formats/data/times.h"

#include <absl/strings/numbers.h>
#include <absl/time/time.h>

#include <cmath>

namespace dynsub::formats {

std::optional<std::int64_t> read_time(std::string_view cell) {
  const absl::string_view text(cell.data(), cell.size());
  if (std::int64_t whole = 0; absl::SimpleAtoi(text, &whole)) return whole;
  if (double real = 0; absl::SimpleAtod(text, &real)) {
    if (!(std::abs(real) < 0x1p63)) return std::nullopt;
    return static_cast<std::int64_t>(std::floor(real));
  }
  for (const char* format :
       {"%Y-%m-%d %H:%M:%E*S", "%Y-%m-%dT%H:%M:%E*S", "%Y-%m-%d %H:%M:%E*S%Ez",
        "%Y-%m-%dT%H:%M:%E*S%Ez", "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M", "%Y-%m-%d"}) {
    if (absl::Time time; absl::ParseTime(format, text, &time, nullptr))
      return absl::ToUnixSeconds(time);
  }
  return std::nullopt;
}

}  // namespace dynsub::formats
