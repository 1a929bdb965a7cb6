#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace dynsub::formats {

/// Reads the numbers of one file, which has one decimal mark throughout. Digits may be grouped in
/// threes by the other mark, by spaces or by apostrophes.
class NumberReader {
 public:
  /// `delimiter` is the file's, and settles "1,234" when no cell does.
  NumberReader(std::optional<char> mark, char delimiter) : mark_(mark), delimiter_(delimiter) {}

  /// Learns the mark from a cell that can be read in one way only.
  void observe(std::string_view cell);

  /// Nothing unless the cell is a finite number; `complaint` then says what is wrong with it.
  std::optional<double> read(std::string_view cell);
  [[nodiscard]] std::string complaint(std::string_view cell) const;

  [[nodiscard]] bool has_decimal_commas() const { return mark_ == ','; }

 private:
  std::optional<char> mark_;
  char delimiter_;
};

/// With either decimal mark, finite or not.
[[nodiscard]] bool looks_like_number(std::string_view cell);

/// Nothing unless the text is all digits, and fits.
[[nodiscard]] std::optional<std::uint64_t> whole_number(std::string_view text);

/// Nothing unless the float would be finite.
[[nodiscard]] std::optional<float> as_float(double value);

}  // namespace dynsub::formats
