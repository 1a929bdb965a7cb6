// `status`: a store's problem, and the sizes of its parts.

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "tools/cli/console.h"
#include "tools/cli/problem_flags.h"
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

struct StatusArguments : StoreArguments {
  bool is_quick = false;
};

// All that is printed.
struct Facts {
  Overview overview;
  StoreStatus disk;
  Problem first_problem;
  SelectionOverview main{};  // It says nothing if that has been dropped.
  bool has_main = false;
};

Facts facts_of(const StatusArguments& arguments) {
  StoreOptions options = arguments.options;
  options.lazy = true;
  const Store store = Store::open_read_only(arguments.store, options);
  Facts facts{store.overview(arguments.is_quick), store.status(), store.problem()};
  tell_of_recovery(store.recovery());
  for (const SelectionOverview& selection : facts.overview.selections) {
    facts.main.structure.names = selection.structure.names;
    facts.main.structure.absent_deletions = selection.structure.absent_deletions;
    if (selection.name != main_selection) continue;
    facts.main = selection;
    facts.has_main = true;
  }
  return facts;
}

std::string selection_json(const SelectionOverview& selection) {
  const Solution& now = selection.solution;
  JsonObject json;
  json.text("name", selection.name)
      .raw("problem", problem_json(selection.problem))
      .count("elements", now.elements);
  if (selection.problem.each_group) json.count("groups", selection.groups);
  return json.count("chosen", selection.chosen)
      .number("value", now.value)
      .number("upper_bound", now.upper_bound)
      .count("queries", now.queries)
      .count("changes", now.changes)
      .str();
}

void print_selections(const Facts& facts) {
  const std::vector<SelectionOverview>& all = facts.overview.selections;
  if (all.size() == 1 && facts.has_main) return;
  print_buffered(fmt::format("{:<11} {}", "selections", grouped(all.size())));
  for (const SelectionOverview& one : all) {
    print_buffered(
        fmt::format("  {}: {}", engine::printable(one.name), problem_flags(one.problem)));
    print_buffered(fmt::format(
        "    {}{}", one.problem.each_group ? "In " + counted(one.groups, "group") + ", " : "",
        selection_summary(one.solution, one.chosen)));
  }
  flush();
}

void print_status_json(const Facts& facts) {
  const Solution& now = facts.main.solution;
  const Structure& structure = facts.main.structure;
  const StoreStatus& disk = facts.disk;
  print(
      JsonObject()
          .count("sequence", disk.sequence)
          .count("as_of", facts.overview.sequence)
          .count("elements", facts.overview.elements)
          .text("algorithm", now.algorithm)
          .raw("problem", facts.has_main ? problem_json(facts.main.problem) : "null")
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
          .count("checkpoint_lag", disk.sequence - disk.checkpoint)
          .count("synced", disk.synced)
          .count("sync_lag", disk.sequence - disk.synced)
          .count("history_from", disk.history_from)
          .count("feed_since", disk.feed_since)
          .text("epoch", fmt::format("{:016x}", disk.epoch))
          .count("checkpoints", disk.checkpoints)
          .count("solves", disk.solves)
          .count("changes", disk.changes)
          .count("bytes", disk.bytes)
          .raw("records", JsonObject()
                              .count("elements", disk.element_records)
                              .count("levels", disk.level_records)
                              .count("buckets", disk.bucket_records)
                              .count("buffers", disk.buffer_records)
                              .str())
          .raw("first_problem", problem_json(facts.first_problem))
          .raw("selections", formats::json_list(facts.overview.selections, selection_json))
          .str());
}

void print_status(const Facts& facts) {
  const auto& [name, problem, now, structure, chosen, groups] = facts.main;
  const StoreStatus& disk = facts.disk;
  const auto row = [](std::string_view label, const std::string& text) {
    print(fmt::format("{:<11} {}", label, text));
  };
  if (facts.overview.sequence != disk.sequence)
    row("as of", fmt::format("the checkpoint, which is {} behind the log",
                             counted(disk.sequence - disk.checkpoint, "update")));
  row("problem", facts.has_main ? problem_flags(problem) : "none: \"main\" has been dropped");
  if (!facts.has_main || hash_of(problem) != hash_of(facts.first_problem))
    row("created for", problem_flags(facts.first_problem));
  if (structure.k && structure.k != problem.constraint.k) row("k now", grouped(*structure.k));
  row("elements", fmt::format("{} live, with {}; {}{} chosen", grouped(facts.overview.elements),
                              counted(structure.names, "distinct name"),
                              structure.given > 0 ? grouped(structure.given) + " given, " : "",
                              grouped(chosen)));
  row("updates",
      fmt::format("{}, of which {} deleted an absent id", grouped(facts.overview.sequence),
                  grouped(structure.absent_deletions)));
  row("log",
      disk.history_from > disk.sequence
          ? "empty"
          : fmt::format("updates {} to {}", grouped(disk.history_from), grouped(disk.sequence)));
  if (disk.synced != disk.sequence) row("synced", "up to update " + grouped(disk.synced));
  row("checkpoint", fmt::format("after update {}", grouped(disk.checkpoint)));
  row("feed", fmt::format("since update {}", grouped(disk.feed_since)));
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
  print_selections(facts);
}

void run_status(const StatusArguments& arguments) {
  const Facts facts = facts_of(arguments);
  arguments.style == Style::json ? print_status_json(facts) : print_status(facts);
}

void declare_status(Command& command) {
  StatusArguments& arguments = command.runs(run_status);
  add_store_flags(command, arguments);
  command.flag("--quick", arguments.is_quick,
               "Beside a writer, give the last checkpoint's figures and load no elements");
}

}  // namespace

CommandEntry status_command() {
  return {"status", "Print a store's selections, sizes and log range", "news.db", declare_status};
}

}  // namespace dynsub::cli
