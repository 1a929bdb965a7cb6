// `solution`: a store's selection, now or after an earlier update.

#include <optional>
#include <vector>

#include "tools/cli/console.h"
#include "tools/cli/extras.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/selection_flags.h"
#include "tools/cli/store_flags.h"

namespace dynsub::cli {
namespace {

struct SolutionArguments : StoreArguments {
  SelectionFlags selection;
  Extras extras;
  std::optional<Sequence> at;
  bool with_elements = false;
  bool is_ranked = false;
  bool ids_only = false;
};

void print_ids(SolutionArguments arguments) {
  arguments.options.lazy = true;
  const Store store = open_to_read(arguments);
  const Sequence sequence = arguments.at.value_or(store.status().sequence);
  const std::vector<std::string> ids =
      store.ids_at(sequence, arguments.selection.name, arguments.selection.group);
  if (arguments.style == Style::json)
    return print(formats::JsonObject().count("sequence", sequence).texts("solution", ids).str());
  for (const std::string& id : ids) print_buffered(engine::printable(id));
  flush();
}

void run_solution(const SolutionArguments& arguments) {
  if (arguments.ids_only) return print_ids(arguments);
  const Store store = open_to_read(arguments);
  const auto& [name, group] = arguments.selection;
  const SelectionHandle selection = arguments.selection.of(store);
  if (!arguments.at) arguments.extras.check(selection.problem(), {});
  Solution found = arguments.at               ? store.named_solution_at(*arguments.at, name, group)
                   : arguments.extras.certify ? selection.certify(ProgressBar().for_stages())
                                              : selection.solution();
  if (arguments.extras.assignments)
    arguments.extras.write(selection.problem(), selection.assignments());
  Details details{.replayed = store.recovery().replayed};
  RankedSelection ranking;
  if (arguments.is_ranked) {
    ranking = selection.ranking(ProgressBar().for_stages());
    found.ids = ranking.ids;
    details.gains = ranking.gains;
  }
  std::vector<Element> elements;
  if (arguments.with_elements) {
    for (const std::string& id : found.ids) elements.push_back(store.get(id).value());
    details.elements = elements;
  }
  print_solution(found, arguments.style, details);
}

void declare_solution(Command& command) {
  SolutionArguments& arguments = command.runs(run_solution);
  add_store_flags(command, arguments, Styles::json_and_csv);
  add_selection_flags(command, arguments.selection);
  add_extra_flags(command, arguments.extras);
  command.count("--at", arguments.at, "As it was after update N", 0)
      .excludes("--certify")
      .excludes("--assignments");
  command.flag("--ranked", arguments.is_ranked, "List the best first, with their gains")
      .excludes("--at");
  command
      .flag("--with-elements", arguments.with_elements, "Print the chosen elements whole, as JSON")
      .excludes("--at")
      .excludes("--csv");
  Flag ids = command.flag("--ids", arguments.ids_only,
                          "Print only the ids, sorted, which is quick also with --at");
  for (const char* other : {"--csv", "--certify", "--assignments", "--ranked", "--with-elements"})
    ids.excludes(other);
}

}  // namespace

CommandEntry solution_command() {
  return {"solution",
          "Print a store's selection",
          "news.db",
          declare_solution,
          {"--name", "--ranked", "--json"}};
}

}  // namespace dynsub::cli
