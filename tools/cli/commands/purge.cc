// `purge`: drops a store's history, and with it all that has been deleted.

#include <fmt/format.h>

#include <filesystem>

#include "tools/cli/console.h"
#include "tools/cli/store_flags.h"

namespace dynsub::cli {
namespace {

void tell_of_salvaged_files(const std::filesystem::path& store) {
  const std::filesystem::path real = std::filesystem::canonical(store);
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator(real.parent_path(), unreadable)) {
    const std::string& path = entry.path().native();
    if (!path.starts_with(real.native() + ".damaged") &&
        !path.starts_with(real.native() + ".scratch"))
      continue;
    tell(engine::printable(path) +
         " is left from a salvage, and is not purged; delete it yourself");
  }
}

// The first problem is kept for good, also if "main" has another now.
std::size_t count_reference_points(const Store& store) {
  const Problem first = store.problem();
  std::size_t points = first.objective.reference.size();
  for (const std::string& name : store.selections()) {
    const Problem problem = store.selection(name).problem();
    if (name != main_selection || problem.objective.reference != first.objective.reference)
      points += problem.objective.reference.size();
  }
  return points;
}

void run_purge(const StoreArguments& arguments) {
  Store store = Store::open_existing(arguments.store, arguments.options);
  tell_of_recovery(store.recovery());
  store.purge();
  const Sequence sequence = store.sequence();
  const std::size_t elements = store.size();
  const std::size_t points = count_reference_points(store);
  tell_of_salvaged_files(arguments.store);
  store.close();
  if (arguments.style == Style::json) {
    print(formats::JsonObject()
              .count("sequence", sequence)
              .count("elements", elements)
              .count("reference_points", points)
              .str());
    return;
  }
  print(fmt::format(
      "Dropped the history up to update {}, and erased what had been deleted. The store keeps {}.",
      grouped(sequence), counted(elements, "live element")));
  if (points == 0) return;
  print(
      fmt::format("It keeps its {} too: they belong to the problem, even those that came from "
                  "deleted elements.",
                  counted(points, "reference point")));
}

void declare_purge(Command& command) {
  StoreArguments& arguments = command.runs(run_purge);
  add_store_flags(command, arguments);
  add_compression_flag(command, arguments.options);
}

}  // namespace

CommandEntry purge_command() {
  return {"purge", "Drop a store's history, and erase deleted data", "news.db", declare_purge};
}

}  // namespace dynsub::cli
