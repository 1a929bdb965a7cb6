#pragma once

#include <cstddef>
#include <memory>
#include <string>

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

  /// Refuses an insertion that has neither `field` nor a score. An `Element` cannot tell a list
  /// that was left out from an empty one, so only the reader can catch that mistake.
  void require_in_insertions(std::string field) { required_ = std::move(field); }

  /// Writes the next update over `update`, reusing its memory. Returns false at the end.
  /// Throws `BadInput`.
  bool next(Update& update);

  /// The length of the line last read.
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

 private:
  struct Parser;

  Lines& lines_;
  std::unique_ptr<Parser> parser_;
  std::string required_;
  std::size_t bytes_ = 0;
};

/// One line of a log, without its end. Reading it gives the same update back.
[[nodiscard]] std::string format_update(const Update& update);

}  // namespace dynsub::formats
