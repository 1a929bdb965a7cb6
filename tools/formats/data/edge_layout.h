#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "tools/formats/data/column_names.h"
#include "tools/formats/data/dataset.h"
#include "tools/formats/data/text_file.h"

namespace dynsub::formats {

/// What the flags and the first lines of an edge list say of its headings and its columns.
class EdgeLayout {
 public:
  EdgeLayout(const TextFile& file, const DataOptions& options);

  /// Leaves the line in `cells`, and returns their width.
  std::size_t split(std::string_view line);
  [[nodiscard]] const Cells& cells() const { return cells_; }
  /// Whether the first two of those are whole numbers.
  [[nodiscard]] bool has_numbered_ends() const;
  [[nodiscard]] char delimiter_of(std::string_view line) const;

  [[nodiscard]] std::span<const std::string_view> sample() const { return sample_; }
  /// The lines of content before the edges.
  [[nodiscard]] std::size_t headings() const { return headings_; }
  [[nodiscard]] bool has_named_columns() const { return has_named_columns_; }
  [[nodiscard]] EndColumns ends() const { return ends_; }
  [[nodiscard]] std::size_t weight() const { return weight_; }
  [[nodiscard]] std::optional<std::size_t> time() const { return time_; }
  [[nodiscard]] std::optional<TwoKinds> two_kinds() const { return two_kinds_; }

 private:
  std::size_t take_named_columns();
  std::size_t count_headings();
  std::size_t find_time_column(const std::string& name);
  void split_heading(std::string_view line);
  void take_columns(std::size_t line, EndColumns ends);

  const TextFile& file_;
  const DataOptions& options_;
  std::optional<char> delimiter_;
  std::vector<std::string_view> sample_;
  PairDelimiter delimiters_;
  Cells cells_;
  std::optional<TwoKinds> two_kinds_;
  bool has_named_columns_ = false;
  bool is_wide_ = false;  // The ends stand among other columns, which may be empty.
  EndColumns ends_;
  std::size_t weight_ = 2;
  std::optional<std::size_t> time_;
  std::size_t headings_ = 0;
};

}  // namespace dynsub::formats
