#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dynsub/engine.h"
#include "tools/cli/flags.h"

namespace dynsub::cli {

/// What `select`, `replay` and `solution` give on request, besides the selection.
struct Extras {
  bool certify = false;
  std::optional<std::string> assignments;  ///< A file's path.

  /// Refuses what cannot be given, before the work begins. `inputs` are files that must not be
  /// lost.
  void check(const Problem& problem, const std::vector<std::optional<std::string>>& inputs) const;

  /// Writes the file, as CSV: id, exemplar, similarity or distance, count, and weight if that
  /// differs.
  void write(const Problem& problem, const Assignments& found) const;
};

void add_extra_flags(Command& command, Extras& extras);

}  // namespace dynsub::cli
