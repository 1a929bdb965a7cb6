#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace dynsub::formats {

/// Splits a row into trimmed cells, with quotes as in RFC 4180. The delimiter ' ' stands for any
/// run of spaces and tabs. The cells last until the next call, and no longer than the text.
class Cells {
 public:
  /// Returns false if the text ends inside quotes.
  bool split(std::string_view text, char delimiter);
  /// For lists that are not tables: drops empty cells, and takes a stray quote as text.
  void split_loosely(std::string_view text, char delimiter);

  [[nodiscard]] std::size_t size() const { return cells_.size(); }
  [[nodiscard]] std::string_view operator[](std::size_t i) const { return cells_[i]; }
  [[nodiscard]] auto begin() const { return cells_.begin(); }
  [[nodiscard]] auto end() const { return cells_.end(); }

  /// The number of cells without the empty ones at the end.
  [[nodiscard]] std::size_t width() const;

 private:
  bool split(std::string_view text, char delimiter, bool has_quotes);
  bool take_quoted(std::string_view& text, char delimiter);

  std::vector<std::string_view> cells_;
  std::string unquoted_;
};

/// The number of cells that most of the lines have, and how many lines have it.
struct Agreement {
  std::size_t cells = 0;
  std::size_t lines = 0;
};
[[nodiscard]] Agreement agreement_on(std::span<const std::string_view> lines, char delimiter);

/// Of tab, semicolon and comma, the one that splits the most lines alike; or ' ' if none does.
[[nodiscard]] char detect_delimiter(std::span<const std::string_view> lines);

/// For lines of any length: the first of tab, semicolon and comma that many of them have, or ' '.
[[nodiscard]] char list_delimiter(std::span<const std::string_view> lines);

/// The delimiter of one line that begins with two names. Names may have spaces, unless it is ' '.
[[nodiscard]] char pair_delimiter(std::string_view line);

/// The same for the lines of one file. They may differ, but what most of them have comes first, so
/// that another mark within a name changes nothing.
class PairDelimiter {
 public:
  explicit PairDelimiter(std::span<const std::string_view> sample);
  [[nodiscard]] char of(std::string_view line) const;

 private:
  char usual_ = ' ';
};

/// Whether a quoted cell is open at the end of a line, whichever the delimiter is.
[[nodiscard]] bool ends_in_quotes(std::string_view line, bool begins_in_quotes);

/// The cells as one row. One that a spreadsheet would take for a formula gets an apostrophe before
/// it.
[[nodiscard]] std::string as_row(std::span<const std::string_view> cells, char delimiter);

/// Like "[1, 2]", "{1,2}", or "array([1, 2])" as Python prints it.
[[nodiscard]] bool is_bracketed(std::string_view cell);
/// The entries of such a cell, or of "1|2" or "np.float32(1)", with only spaces between them.
[[nodiscard]] std::string with_spaces_between(std::string_view cell);
/// How many numbers that gives, or 0 if any of them is none.
[[nodiscard]] std::size_t count_numbers_in(std::string_view cell);

/// As bytes do in base64.
[[nodiscard]] bool looks_encoded(std::string_view cell);

/// Empty, or one of the words that stand for a missing number, such as "NA".
[[nodiscard]] bool is_gap(std::string_view cell);

/// "true" or "false", in any letter case.
[[nodiscard]] bool is_truth_value(std::string_view cell);

/// In lower case, as far as it is ASCII.
[[nodiscard]] std::string lower(std::string_view text);

}  // namespace dynsub::formats
