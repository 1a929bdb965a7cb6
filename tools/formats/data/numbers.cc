#include "tools/formats/data/numbers.h"

#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "engine/base/text.h"

namespace dynsub::formats {
namespace {

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

bool take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::string_view take_digits(std::string_view& text) {
  const auto digits = text.substr(0, std::ranges::find_if_not(text, is_digit) - text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

std::optional<double> parse_plain(std::string_view text, char mark) {
  double value = 0;
  const char* end = text.data() + text.size();
  const fast_float::parse_options options(fast_float::chars_format::general, mark);
  const auto parsed = fast_float::from_chars_advanced(text.data(), end, value, options);
  if (parsed.ec == std::errc::invalid_argument || parsed.ptr != end) return std::nullopt;
  return value;
}

std::optional<double> parse_with_mark(std::string_view text, char mark) {
  if (const auto value = parse_plain(text, mark)) return value;
  constexpr std::string_view minus_sign = "\u2212";
  std::string plain = take(text, "-") || take(text, minus_sign) ? "-" : "";
  if (plain.empty()) take(text, "+");
  if (text.starts_with('-')) return std::nullopt;
  const std::string_view leading = take_digits(text);
  plain += leading;
  const std::array<std::string_view, 5> separators{mark == '.' ? "," : ".", " ", "'", "\u00A0",
                                                   "\u202F"};
  const auto takes = [&](std::string_view separator) { return take(text, separator); };
  while (std::ranges::any_of(separators, takes)) {
    const std::string_view group = take_digits(text);
    if (leading.empty() || leading.size() > 3 || leading[0] == '0' || group.size() != 3) {
      return std::nullopt;
    }
    plain += group;
  }
  plain += text;
  // Fortran's 1.0D+00. Without the mark, 1D5 is more likely a code.
  if (const std::size_t at = plain.find_first_of("Dd"); at != plain.npos && plain.find(mark) < at)
    plain[at] = 'e';
  return parse_plain(plain, mark);
}

}  // namespace

void NumberReader::observe(std::string_view cell) {
  if (mark_ || std::ranges::all_of(cell, is_digit)) return;
  const bool with_point = parse_with_mark(cell, '.').has_value();
  if (with_point != parse_with_mark(cell, ',').has_value()) mark_ = with_point ? '.' : ',';
}

std::optional<double> NumberReader::read(std::string_view cell) {
  observe(cell);
  if (const std::size_t at = mark_ ? cell.npos : cell.find_first_of(".,"); at != cell.npos) {
    // Either reading is possible. Files with decimal commas are the ones that have semicolons.
    if (cell[at] != (delimiter_ == ';' ? ',' : '.')) return std::nullopt;
    mark_ = cell[at];
  }
  const auto value = parse_with_mark(cell, mark_.value_or('.'));
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::string NumberReader::complaint(std::string_view cell) const {
  if (cell.empty()) return "the cell is empty";
  const std::string text = engine::quote(cell);
  if (cell == "...") {
    return "NumPy or PyTorch has cut this list short with \"...\", so its numbers are lost; save "
           "the vectors with tolist(), or as .npy or Parquet";
  }
  if (!looks_like_number(cell)) return text + " is not a number";
  if (const auto value = parse_with_mark(cell, mark_.value_or('.'));
      value && !std::isfinite(*value)) {
    return text + " is not a finite number";
  }
  if (!mark_) return text + " can be read in two ways; give --decimal point or --decimal comma";
  return fmt::format("{} does not have the decimal {} of the other numbers; see --decimal", text,
                     mark_ == ',' ? "comma" : "point");
}

bool looks_like_number(std::string_view cell) {
  return parse_with_mark(cell, '.') || parse_with_mark(cell, ',');
}

std::optional<std::uint64_t> whole_number(std::string_view text) {
  std::uint64_t value = 0;
  const auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
  if (parsed.ec != std::errc() || parsed.ptr != text.data() + text.size()) return std::nullopt;
  return value;
}

std::optional<float> as_float(double value) {
  // Up to here a double rounds to a finite float.
  if (!(std::abs(value) < 0x1.ffffffp127)) return std::nullopt;
  constexpr double largest = std::numeric_limits<float>::max();
  return static_cast<float>(std::clamp(value, -largest, largest));
}

}  // namespace dynsub::formats
