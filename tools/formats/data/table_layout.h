#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "tools/formats/data/dataset.h"
#include "tools/formats/data/text_file.h"

namespace dynsub::formats {

enum class Role {
  number,
  id,
  group,
  score,
  size,
  weight,
  given,
  items,
  tags,
  vector,
  row_name,
  text,  ///< Left out for what its first rows have, which the others must bear out.
  ignored
};

struct TableColumn {
  std::string name;  ///< Empty without a header.
  Role role = Role::number;
  bool has_lists = false;         ///< Each of its cells has several numbers.
  bool is_declared_text = false;  ///< Its file says so, though its cells may look like numbers.
};

struct SampleRow {
  std::uint64_t line;
  std::vector<std::string> cells;
};

/// What the flags and the first lines of a table say about it.
struct TableLayout {
  char delimiter = ',';
  bool has_header = false;
  bool has_weights = false;  ///< Each column of numbers is an item.
  std::uint64_t lines_before_rows = 0;
  std::vector<TableColumn> columns;
  std::vector<SampleRow> rows;  ///< The first rows of data.
  std::string refusal;          ///< Why it cannot be read as it stands, if it cannot.

  [[nodiscard]] bool has(Role role) const;

  /// `column 3 ("price")`.
  [[nodiscard]] std::string describe(std::size_t column) const;
  /// The same for several, or the first few of many.
  [[nodiscard]] std::string describe(std::span<const std::size_t> several) const;
  /// The column as a flag would name it.
  [[nodiscard]] std::string flag_value(std::size_t column) const;
};

[[nodiscard]] TableLayout detect_layout(TextFile& file, const DataOptions& options,
                                        bool is_quiet = false);

}  // namespace dynsub::formats
