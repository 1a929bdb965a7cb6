#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>

#include "tools/formats/data/column_roles.h"
#include "tools/formats/data/dataset.h"
#include "tools/formats/data/text_file.h"

// What a format says of itself, and what the readers share.

namespace dynsub::formats {

/// A data file that is about to be read.
class Source {
 public:
  Source(Input& input, DataOptions given, const Notify& notify)
      : input(input), options(std::move(given)), notify(notify) {}

  /// From the first call on, `input` may no longer be read directly.
  TextFile& text() { return text_ ? *text_ : text_.emplace(input, notify); }
  /// In lower case, with its dot, and from before any ".gz".
  [[nodiscard]] std::string extension() const;
  /// The first lines that are not blank, whatever the encoding, with only their ASCII and in lower
  /// case. It uses nothing up.
  [[nodiscard]] const std::vector<std::string>& first_lines();
  void note(std::string_view message) const;

  Input& input;
  DataOptions options;
  const Notify& notify;
  bool has_fields = false;  ///< Its lines are records, whatever its name says.

 private:
  std::optional<TextFile> text_;
  std::optional<std::vector<std::string>> first_lines_;
};

/// How a format is told from the others. The first kind that has a fit decides.
enum class Evidence {
  first_bytes,  ///< The first in the table counts.
  syntax,       ///< Its lines or its counts check out. Two such fits are an error.
  shape         ///< A catch-all, which has no test: `format_by_shape` chooses among these.
};

struct FormatEntry {
  Format format;
  Evidence evidence;
  /// It uses nothing up.
  bool (*fits)(Source&) = nullptr;
  Dataset (*read)(Source&);
  bool has_columns = false;
  bool is_graph = false;
  bool has_arrays = false;  ///< It may hold several, which have names.
};

[[nodiscard]] std::span<const FormatEntry> format_table();
/// Those that Python reads.
[[nodiscard]] std::vector<FormatEntry> delegated_formats();

/// Reads the file in the format that the options give, or else in the one that it has.
[[nodiscard]] Dataset detect_and_read(Source& source);
/// The same among the catch-alls alone.
[[nodiscard]] Dataset read_by_shape(Source& source, bool is_named_table);
[[nodiscard]] Format format_by_shape(Source& source, bool is_named_table);
[[nodiscard]] bool is_binary(Source& source);
/// If the file is a table in a format that Python reads, its input is CSV or JSON Lines from now
/// on. The options then say how those are written.
void convert_table(Source& source);
/// Throws for a kind of binary file that is known, and is not read.
void refuse_foreign_bytes(Source& source);
/// The same for text, but this returns the error's cause, or nothing.
[[nodiscard]] std::string about_foreign_text(Source& source);

/// Rewrites the lines of a catch-all whose dialect its reader does not know.
void translate_dialect(Source& source);

[[nodiscard]] Needs needs_of(const DataOptions& options);

[[nodiscard]] Dataset read_table(TextFile& file, const DataOptions& options);

// These three say more of the elements of another file.

/// Lines of an id and a label.
void read_groups(TextFile& file, Dataset& dataset);
/// See `read_ids`. It passes over blank lines, comments and a heading.
void for_each_id(TextFile& file, const std::function<bool(std::string_view)>& is_known,
                 const std::function<void(std::string_view)>& visit);
/// An id on each line.
void read_given(TextFile& file, Dataset& dataset);
/// A table, which goes row by row with data that has no ids, and by its ids otherwise.
void read_side_table(TextFile& file, DataOptions options, Dataset& dataset);

/// "sym", "asym" or "bip" if the file begins as KONECT's do, and otherwise nothing.
[[nodiscard]] std::string konect_kind(const TextFile& file);

}  // namespace dynsub::formats
