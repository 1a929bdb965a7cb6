#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "dynsub/batch.h"
#include "dynsub/element.h"
#include "tools/formats/lines.h"

namespace dynsub::formats {

/// Reads an update log: one JSON object a line, and any number of blank lines. It checks the form
/// of a line. Whether its values suit the problem is for the engine to say.
class UpdateReader {
 public:
  explicit UpdateReader(Lines& lines);
  UpdateReader(const UpdateReader&) = delete;
  UpdateReader& operator=(const UpdateReader&) = delete;
  ~UpdateReader();

  /// Refuses an insertion that has none of `fields` and no score. An `Element` cannot tell a list
  /// that was left out from an empty one, so only the reader can catch that mistake. It stops once
  /// the log defines or drops the selection "main".
  void require_in_insertions(std::vector<std::string> fields) { required_ = std::move(fields); }

  /// Takes a line with no `op` as an insertion.
  void assume_insertions() { assumes_insertions_ = true; }

  /// Writes the next update over `update`, reusing its memory. Returns false at the end.
  /// Throws `BadInput`.
  bool next(AnyUpdate& update);
  /// The same in two steps, of which only the first may wait for input.
  bool next_line();
  void parse_line(AnyUpdate& update);

  /// The length of the line last read.
  [[nodiscard]] std::size_t bytes() const { return line_.size(); }

 private:
  struct Parser;

  Lines& lines_;
  std::unique_ptr<Parser> parser_;
  std::vector<std::string> required_;
  bool assumes_insertions_ = false;
  std::string_view line_;
};

/// Whether an insertion, a deletion, an expiry or a solve may have this field.
[[nodiscard]] bool is_field_of_updates(std::string_view name);

/// One line of a log, without its end. Reading it gives the same update back.
[[nodiscard]] std::string format_update(const AnyUpdate& update);
[[nodiscard]] std::string format_insertion(const Element& element);
/// The same without its op.
[[nodiscard]] std::string format_element(const Element& element);

}  // namespace dynsub::formats
