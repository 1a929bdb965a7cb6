#include "tools/cli/problem_flags.h"

#include <algorithm>
#include <set>

#include "dynsub/describe.h"
#include "engine/base/text.h"
#include "tools/cli/console.h"
#include "tools/cli/data_file.h"

namespace dynsub::cli {
namespace {

// An unknown name is left for the validation to refuse.
ObjectiveDescription describe_if_known(const Objective& objective) {
  try {
    return describe(objective);
  } catch (const Error&) {
    return {};
  }
}

bool takes_reference(const Objective& objective) {
  return describe_if_known(objective).takes_reference;
}

bool has_constraint(const Problem& problem) {
  return settings_of({.constraint = problem.constraint}) != settings_of({});
}

Flag add_setting_flag(Command& command, ProblemFlags& flags, const SettingDescription& setting) {
  const std::string name(setting.name);
  std::string help(setting.help);
  const auto keep = [&flags, name](const std::string& text) {
    flags.settings.push_back({name, text});
  };
  if (setting.kind == SettingDescription::Kind::flag) {
    return command.flag(
        flag_for(name), [keep] { keep("true"); }, help);
  }
  if (!setting.choices.empty()) help += ": " + engine::either(setting.choices);
  if (!setting.default_value.empty()) help += " (default " + setting.default_value + ")";
  return command.value(flag_for(name), std::string(setting.placeholder), keep, help);
}

// One flag for each name, whose help begins with all that have that setting.
template <class Description>
void add_setting_flags(Command& command, ProblemFlags& flags, const std::vector<Description>& all) {
  std::set<std::string_view> added;
  for (const Description& first : all) {
    for (SettingDescription setting : first.settings) {
      if (!added.insert(setting.name).second) continue;
      std::vector<Description> owners = all;
      std::erase_if(owners, [&](const Description& other) {
        return std::ranges::count(other.settings, setting.name, &SettingDescription::name) == 0;
      });
      const std::string help = engine::list_names(owners).append(": ").append(setting.help);
      setting.help = help;
      add_setting_flag(command, flags, setting);
    }
  }
}

void tell_of_unused_flags(const ProblemFlags& flags, const Problem& problem) {
  if (flags.is_quiet) return;
  const std::vector<Setting> used = settings_of(problem);
  for (const Setting& given : flags.settings) {
    if (std::ranges::find(used, given.name, &Setting::name) != used.end()) continue;
    tell("--" + given.name + " has no effect " +
         (given.name == "relevance" ? "without --query" : "on this objective and similarity"));
  }
  if (flags.reference && !takes_reference(problem.objective)) {
    tell("--reference has no effect on this objective");
  }
}

}  // namespace

std::string flag_for(std::string_view setting) {
  return (setting.size() == 1 ? "-" : "--") + std::string(setting);
}

void add_problem_flags(Command& command, ProblemFlags& flags) {
  const std::vector<Setting> usual = settings_of({});
  const auto add = [&](std::string_view name, std::string_view placeholder, std::string_view help) {
    SettingDescription setting{.name = name, .placeholder = placeholder, .help = help};
    if (placeholder.empty()) setting.kind = SettingDescription::Kind::flag;
    const auto found = std::ranges::find(usual, name, &Setting::name);
    if (found != usual.end()) setting.default_value = found->value;
    return add_setting_flag(command, flags, setting);
  };
  std::vector<ObjectiveDescription> known = objectives();
  command.section("The problem (a store remembers it)");
  add("objective", "NAME",
      engine::list_names(known) + ", or a sum such as '2*coverage+0.5*features'");
  command.text("--query", "FILE", flags.query,
               "Favour elements that are similar to one of these vectors");
  add("relevance", "W", "With --query, each element adds W times its best similarity (default 1)");
  add("costs", "", "Allow negative scores, which make the objective non-monotone");
  add("k", "N", "Choose at most N elements");
  add("per-group", "N", "Choose at most N of each group");
  add("quota", "GROUP=N", "Choose at most N of this group; may be repeated").repeats();
  add("at-least", "GROUP=N", "With -k, choose at least N of this group; may be repeated").repeats();
  add("budget", "B", "Choose elements whose sizes add up to at most B");
  add("within", "T",
      "Drop near-duplicates: keep few rows, such that each row has a kept one with a similarity of "
      "at least T or, for medoids, a distance of at most T");
  add("forest", "", "Choose edges that form no cycle");
  command.flag("--unconstrained", flags.unconstrained, "Choose any number");
  add("where", "TAG", "Only the elements with this tag or group; may be repeated").repeats();
  add("where-not", "TAG", "Only those without it; may be repeated").repeats();
  add("each-group", "", "Give each group a selection of its own, under the whole constraint");
  add("algorithm", "NAME", engine::list_names(algorithms()));
  add("epsilon", "E", "The spacing of the guesses of the optimum");
  add("seed", "N", "The seed of every random choice");

  command.section("Settings of one objective (part of the problem)");
  add_setting_flags(command, flags, known);
  std::erase_if(known, [](const ObjectiveDescription& one) { return !one.takes_reference; });
  command.text("--reference", "FILE", flags.reference,
               engine::list_names(known) +
                   ": the points to stand for (default in select, and for facility-location: all "
                   "the elements)");

  command.section("Settings of one algorithm (part of the problem)");
  add_setting_flags(command, flags, algorithms());
  command.section();
}

bool lacks_reference(const Objective& objective) {
  return objective.reference.empty() && takes_reference(objective);
}

bool stands_for_live_elements(const Objective& objective) {
  return describe_if_known(objective).stands_for_live_elements;
}

bool ProblemFlags::has(std::string_view name) const {
  return std::ranges::find(settings, name, &Setting::name) != settings.end();
}

std::vector<std::string> payload_fields(const Problem& problem) {
  if (!problem.where.empty() || !problem.where_not.empty()) return {};
  const Payload payload = describe(problem.objective).payload;
  if (reads_only_items(payload)) return {"items"};
  if (payload == Payload::features) return {"items", "vector"};
  return {};
}

Problem make_problem(const ProblemFlags& flags, const std::optional<Problem>& stored,
                     void (*validate)(const Problem&)) {
  Problem problem;
  if (stored) problem = *stored;
  if (flags.unconstrained) problem.constraint = {};
  if (flags.has("quota")) problem.constraint.quotas.clear();
  if (flags.has("at-least")) problem.constraint.at_least.clear();
  if (flags.has("where")) problem.where.clear();
  if (flags.has("where-not")) problem.where_not.clear();
  for (const Setting& setting : flags.settings) apply_setting(problem, setting.name, setting.value);

  const bool is_constrained = has_constraint(problem);
  if (flags.unconstrained && is_constrained) {
    throw UsageError(
        "--unconstrained contradicts -k, --budget, --per-group, --quota, --at-least, --within and "
        "--forest");
  }
  if (flags.reference && takes_reference(problem.objective))
    problem.objective.reference = read_points(*flags.reference, flags.data, "reference points");
  if (flags.query) problem.query = read_points(*flags.query, flags.data, "query vectors");
  if (stored) {
    require_same_problem(*stored, problem);
    tell_of_unused_flags(flags, problem);
    return problem;
  }
  if (!flags.has("objective")) {
    throw UsageError("give --objective, one of: " + engine::list_names(objectives()));
  }
  if (!is_constrained && !flags.unconstrained && flags.needs_constraint) {
    throw UsageError(
        "say what may be chosen: -k N, --budget B, --per-group N, --quota GROUP=N, --within T, "
        "--forest or --unconstrained");
  }
  if (validate == validate_problem && lacks_reference(problem.objective) &&
      !stands_for_live_elements(problem.objective)) {
    throw UsageError(
        "this objective needs --reference FILE; only select can take the data's own rows");
  }
  validate(problem);
  tell_of_unused_flags(flags, problem);
  return problem;
}

}  // namespace dynsub::cli
