// `status`: a store's problem, and the sizes of its parts.

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "tools/cli/console.h"
#include "tools/cli/problem_flags.h"
#include "tools/cli/selection_flags.h"
#include "tools/cli/store_flags.h"

namespace dynsub::cli {
namespace {

using formats::JsonObject;

// The flags that would state the problem: those that always matter, and any other that is not at
// its default.
std::string problem_flags(const Problem& problem) {
  const std::vector<Setting> defaults = settings_of(Problem());
  std::string flags;
  for (const Setting& setting : settings_of(problem)) {
    const bool matters =
        setting.name == "algorithm" || setting.name == "epsilon" || setting.name == "seed";
    if (!matters && std::ranges::find(defaults, setting) != defaults.end()) continue;
    flags += (flags.empty() ? "" : " ") + flag_for(setting.name);
    if (setting.is_text || setting.value != "true") flags += ' ' + engine::printable(setting.value);
  }
  if (const std::size_t points = problem.objective.reference.size(); points > 0) {
    flags += ", with " + counted(points, "reference point");
  }
  if (!problem.query.empty()) flags += ", with " + counted(problem.query.size(), "query vector");
  return flags;
}

std::string problem_json(const Problem& problem) {
  JsonObject json;
  for (const Setting& setting : settings_of(problem)) {
    if (setting.name == "quota" || setting.name == "at-least" || setting.name.starts_with("where"))
      continue;
    setting.is_text ? json.text(setting.name, setting.value)
                    : json.raw(setting.name, setting.value);
  }
  json.count("reference_points", problem.objective.reference.size());
  json.count("query_vectors", problem.query.size());
  const auto add_limits = [&](std::string_view name, const auto& by_group) {
    JsonObject limits;
    for (const auto& [group, limit] : by_group) limits.count(group, limit);
    json.raw(name, limits.str());
  };
  add_limits("at_least", problem.constraint.at_least);
  add_limits("quotas", problem.constraint.quotas);
  if (!problem.where.empty()) json.texts("where", problem.where);
  if (!problem.where_not.empty()) json.texts("where-not", problem.where_not);
  return json.str();
}

// What is said of "main", which is nothing if that has been dropped.
struct Main {
  Solution solution;
  Structure structure;
  std::optional<Problem> problem;
};

Main main_of(const Store& store) {
  Main main{SelectionFlags().solution_or_none(store), {}, {}};
  const std::vector<std::string> names = store.selections();
  if (std::ranges::count(names, main_selection) > 0) {
    main.structure = store.structure();
    main.problem = store.selection(main_selection).problem();
  } else if (!names.empty()) {
    const Structure other = store.selection(names.front()).structure();
    main.structure.names = other.names;
    main.structure.absent_deletions = other.absent_deletions;
  }
  return main;
}

std::string selection_json(const Store& store, const std::string& name) {
  const SelectionHandle selection = store.selection(name);
  const Solution now = selection.solution();
  const Problem problem = selection.problem();
  JsonObject json;
  json.text("name", name).raw("problem", problem_json(problem)).count("elements", now.elements);
  if (problem.each_group) json.count("groups", selection.groups().size());
  return json.count("chosen", now.ids.size())
      .number("value", now.value)
      .number("upper_bound", now.upper_bound)
      .str();
}

void print_selections(const Store& store) {
  const std::vector<std::string> names = store.selections();
  if (names == std::vector<std::string>{main_selection}) return;
  print_buffered(fmt::format("{:<11} {}", "selections", grouped(names.size())));
  for (const std::string& name : names) {
    const SelectionHandle selection = store.selection(name);
    const Problem problem = selection.problem();
    print_buffered(fmt::format("  {}: {}", engine::printable(name), problem_flags(problem)));
    print_buffered(fmt::format(
        "    {}{}",
        problem.each_group ? "In " + counted(selection.groups().size(), "group") + ", " : "",
        solution_summary(selection.solution(), /*counts_updates=*/false)));
  }
  flush();
}

void print_status_json(const Store& store) {
  const auto [now, structure, problem] = main_of(store);
  const StoreStatus disk = store.status();
  print(
      JsonObject()
          .count("sequence", now.sequence)
          .count("elements", store.size())
          .text("algorithm", now.algorithm)
          .raw("problem", problem ? problem_json(*problem) : "null")
          .raw("regime", structure.regime.empty() ? "null" : engine::json_string(structure.regime))
          .number("guarantee", now.guarantee)
          .flag("guarantee_is_expected", now.guarantee_is_expected)
          .raw("k", structure.k ? std::to_string(*structure.k) : "null")
          .count("given", structure.given)
          .count("names", structure.names)
          .count("absent_deletions", structure.absent_deletions)
          .count("instances", structure.instances)
          .count("levels", structure.levels)
          .count("chosen", structure.chosen)
          .count("buckets", structure.buckets)
          .count("candidates", structure.candidates)
          .count("buffered", structure.buffered)
          .count("format", static_cast<std::uint64_t>(disk.format))
          .count("revision", disk.revision)
          .count("checkpoint", disk.checkpoint)
          .count("history_from", disk.history_from)
          .count("bytes", disk.bytes)
          .raw("records", JsonObject()
                              .count("elements", disk.element_records)
                              .count("levels", disk.level_records)
                              .count("buckets", disk.bucket_records)
                              .count("buffers", disk.buffer_records)
                              .str())
          .raw("first_problem", problem_json(store.problem()))
          .raw("selections", formats::json_list(store.selections(),
                                                [&](const std::string& name) {
                                                  return selection_json(store, name);
                                                }))
          .str());
}

void print_status(const Store& store) {
  const auto [now, structure, problem] = main_of(store);
  const StoreStatus disk = store.status();
  const auto row = [](std::string_view label, const std::string& text) {
    print(fmt::format("{:<11} {}", label, text));
  };
  row("problem", problem ? problem_flags(*problem) : "none: \"main\" has been dropped");
  if (!problem || hash_of(*problem) != hash_of(store.problem()))
    row("created for", problem_flags(store.problem()));
  if (problem && structure.k && structure.k != problem->constraint.k)
    row("k now", grouped(*structure.k));
  row("elements", fmt::format("{} live, with {}; {}{} chosen", grouped(store.size()),
                              counted(structure.names, "distinct name"),
                              structure.given > 0 ? grouped(structure.given) + " given, " : "",
                              grouped(now.ids.size())));
  row("updates", fmt::format("{}, of which {} deleted an absent id", grouped(now.sequence),
                             grouped(structure.absent_deletions)));
  row("log",
      disk.history_from > now.sequence
          ? "empty"
          : fmt::format("updates {} to {}", grouped(disk.history_from), grouped(now.sequence)));
  row("checkpoint", fmt::format("after update {}", grouped(disk.checkpoint)));
  if (!structure.regime.empty()) row("regime", structure.regime);
  row("guarantee", now.guarantee
                       ? fmt::format("{:.4g} of the optimum{}", *now.guarantee,
                                     now.guarantee_is_expected ? ", on average over the seeds" : "")
                       : "none");
  row("levels", fmt::format("{} in {}, with {} chosen ({})", grouped(structure.levels),
                            counted(structure.instances, "instance"), grouped(structure.chosen),
                            counted(disk.level_records, "record")));
  row("buckets", fmt::format("{}, with {} ({})", grouped(structure.buckets),
                             counted(structure.candidates, "candidate"),
                             counted(disk.bucket_records, "record")));
  row("buffers", fmt::format("{} waiting ({})", counted(structure.buffered, "insertion"),
                             counted(disk.buffer_records, "record")));
  row("disk", fmt::format("{}, format {}, algorithm revision {}", counted(disk.bytes, "byte"),
                          disk.format, disk.revision));
  print_selections(store);
}

void run_status(const StoreArguments& arguments) {
  const Store store = open_to_read(arguments);
  arguments.style == Style::json ? print_status_json(store) : print_status(store);
}

void declare_status(Command& command) { add_store_flags(command, command.runs(run_status)); }

}  // namespace

CommandEntry status_command() {
  return {"status", "Print a store's selections, sizes and log range", "news.db", declare_status};
}

}  // namespace dynsub::cli
