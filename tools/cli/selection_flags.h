#pragma once

#include <optional>
#include <string>

#include "dynsub/engine.h"
#include "tools/cli/flags.h"

namespace dynsub::cli {

/// Which selection a command reports.
struct SelectionFlags {
  std::string name = main_selection;
  std::optional<std::string> group;

  /// `holder` is an engine or a store.
  template <class Holder>
  [[nodiscard]] SelectionHandle of(const Holder& holder) const {
    return holder.selection(name, group);
  }

  /// For a command that has other work too. Where there is no such selection, nothing is chosen,
  /// and the shortfall says why.
  template <class Holder>
  [[nodiscard]] Solution solution_or_none(const Holder& holder) const {
    try {
      return of(holder).solution();
    } catch (const Error& error) {
      if (error.code() != ErrorCode::invalid_problem) throw;
      return {.sequence = holder.sequence(),
              .elements = holder.size(),
              .algorithm = {},
              .ids = {},
              .upper_bound = {},
              .guarantee = {},
              .shortfall = std::string("Nothing is shown: ") + error.what() + "."};
    }
  }
};

inline void add_selection_flags(Command& command, SelectionFlags& flags) {
  command.text("--name", "NAME", flags.name, "Report this selection, and not \"main\"");
  command.text("--group", "GROUP", flags.group, "Under each-group, report only this group's part");
}

}  // namespace dynsub::cli
