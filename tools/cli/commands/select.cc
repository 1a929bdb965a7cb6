// `select`: solves once, on a data file or a store. A file may leave a store that goes on.

#include "dynsub/select.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <unordered_set>
#include <utility>

#include "dynsub/similarities.h"
#include "engine/base/setting.h"
#include "tools/cli/chosen_rows.h"
#include "tools/cli/console.h"
#include "tools/cli/container.h"
#include "tools/cli/data_file.h"
#include "tools/cli/extras.h"
#include "tools/cli/first_store.h"
#include "tools/cli/output_file.h"
#include "tools/cli/problem_flags.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/report.h"
#include "tools/cli/store_flags.h"

namespace dynsub::cli {
namespace {

struct SelectArguments {
  DataArguments data;
  ProblemFlags problem;
  std::optional<std::string> store;
  std::optional<std::string> output;
  std::optional<std::string> among;
  StoreOptions options;
  bool exact = false;
  bool cheapest = false;
  std::optional<double> until;
  Extras extras;
  Style style = Style::people;
};

void validate_for_select(const Problem& problem) { static_cast<void>(select(problem, {})); }

bool is_median_gamma(const Setting& setting) {
  return setting.name == "gamma" && setting.value == "median";
}

void settle_median_gamma(ProblemFlags& flags, const formats::Dataset& dataset) {
  for (Setting& setting : flags.settings) {
    if (!is_median_gamma(setting)) continue;
    setting.value = fmt::format(
        "{}", dataset.array ? median_gamma(dataset.array->view()) : median_gamma(dataset.elements));
    tell("--gamma median is " + setting.value + " for these rows");
  }
}

void tell_note(const Note& note) {
  std::string way_out = "; try " + flag_for(note.setting) + " " + note.value;
  if (note.setting == "gamma") way_out = "; try --gamma median, which is " + note.value;
  if (note.setting == "reference") way_out = "; a sample of the rows as --reference is far quicker";
  if (note.setting == "cheapest") way_out = "; --cheapest looks for a small total size";
  tell(note.finding + (note.setting.empty() ? "" : way_out));
}

// Checks the flags before a large file is read.
Problem problem_without_files(const ProblemFlags& flags) {
  ProblemFlags without_files = flags;
  without_files.reference.reset();
  without_files.query.reset();
  without_files.is_quiet = true;
  std::erase_if(without_files.settings, is_median_gamma);
  return make_problem(without_files, std::nullopt, validate_for_select);
}

void tell_of_small_groups(const Constraint& constraint, const formats::Dataset& dataset) {
  std::map<std::string_view, std::size_t> counts;
  for (const auto* limits : {&constraint.quotas, &constraint.at_least}) {
    for (const auto& limit : *limits) counts[limit.first] = 0;
  }
  const auto count = [&](std::string_view group) {
    if (const auto found = counts.find(group); found != counts.end()) ++found->second;
  };
  for (const Element& element : dataset.elements) {
    if (element.group && !element.given) count(*element.group);
  }
  for (std::size_t i = 0; dataset.array && i < dataset.array->groups.size(); ++i) {
    if (dataset.array->given[i] == 0) count(dataset.array->groups[i]);
  }
  for (const auto& quota : constraint.quotas) {
    if (counts[quota.first] > 0) continue;
    tell("no element is in the group " + engine::quote(quota.first) + ", which has a quota");
  }
  for (const auto& [group, least] : constraint.at_least) {
    if (counts[group] >= least) continue;
    tell(fmt::format("the group {} has {} to choose from, fewer than its minimum of {}",
                     engine::quote(group), counted(counts[group], "element"), least));
  }
}

void check_exact(const SelectArguments& arguments, const Problem& problem) {
  if (!arguments.exact) return;
  if (!stands_for_live_elements(problem.objective)) {
    tell(
        "--exact has no effect here: it is for medoids, and facility-location with no reference "
        "points");
  } else if (arguments.store) {
    tell("--exact is about what is printed: on more than 5,000 rows, the store searches by swaps");
  }
}

InputPaths inputs_of(const SelectArguments& arguments) {
  const formats::DataOptions& options = arguments.data.options;
  return {arguments.data.path,         options.groups,          options.given,  options.table,
          arguments.problem.reference, arguments.problem.query, arguments.among};
}

void check_output(const SelectArguments& arguments) {
  if (arguments.output == "-" && arguments.style != Style::people) {
    throw UsageError("--output - prints the rows, so it excludes --json and --csv");
  }
  if (!arguments.output || arguments.output == "-") return;
  if (arguments.output == arguments.extras.assignments)
    throw UsageError("--output and --assignments name the same file");
  if (arguments.output->ends_with(".gz"))
    throw UsageError("--output does not compress; pipe --output - into gzip");
  check_output_file("--output", *arguments.output, inputs_of(arguments));
}

// With --until, no other limit is needed.
ProblemFlags flags_of(const SelectArguments& arguments) {
  ProblemFlags flags = arguments.problem;
  flags.needs_constraint = !arguments.until;
  return flags;
}

SelectOptions options_of(const SelectArguments& arguments, ProgressBar& bar) {
  return {.cache_bytes = arguments.options.cache_bytes,
          .progress = bar.for_stages(),
          .threads = arguments.options.threads,
          .memory_bytes = container_memory(),
          .assign = arguments.extras.assignments.has_value(),
          .exact = arguments.exact,
          .certify = arguments.extras.certify,
          .until = arguments.until,
          .try_random = true,
          .note = tell_note,
          .cheapest = arguments.cheapest};
}

void print_selected(const SelectArguments& arguments, const Problem& problem,
                    const Selected& selected) {
  const bool has_proof = selected.solution.guarantee || problem.constraint.within ||
                         (selected.solution.distance && selected.solution.elements <= 10'000);
  if (!has_proof && stands_for_live_elements(problem.objective) && !arguments.extras.certify &&
      !problem.costs && arguments.style == Style::people) {
    tell("the upper bound is a loose one; --certify proves a tight one");
  }
  if (arguments.output == "-")
    return tell(solution_summary(selected.solution, /*counts_updates=*/false) +
                about_chance(selected.solution, selected.random_value));
  print_solution(selected.solution, arguments.style,
                 {.gains = selected.gains,
                  .value_of_everything = selected.value_of_everything,
                  .random_value = selected.random_value});
}

void select_from_store(const SelectArguments& arguments) {
  if (arguments.store)
    throw UsageError("--store is for a data file; to keep this selection, define it in the store");
  if (std::ranges::any_of(arguments.problem.settings, is_median_gamma))
    throw UsageError("--gamma median is for a data file; give a number");
  const Problem problem = make_problem(flags_of(arguments), std::nullopt, validate_for_select);
  arguments.extras.check(problem, inputs_of(arguments));
  check_exact(arguments, problem);
  const Store store = open_to_read({arguments.data.path, arguments.options});
  ProgressBar bar;
  SelectOptions choices = options_of(arguments, bar);
  if (arguments.among) {
    choices.among = formats::read_ids(
        *arguments.among, [&](std::string_view id) { return store.contains(id); }, tell);
  }
  const Selected selected = store.select(problem, choices);
  if (choices.assign) arguments.extras.write(problem, selected.assignments);
  if (arguments.output) {
    formats::Dataset chosen;
    std::vector<std::size_t> rows;
    for (const std::string& id : selected.solution.ids) {
      rows.push_back(chosen.elements.size());
      chosen.elements.push_back(store.get(id).value());
    }
    write_chosen_rows(*arguments.output, chosen, rows);
  }
  print_selected(arguments, problem, selected);
}

std::vector<std::string> read_among(const std::string& path, const formats::Dataset& dataset) {
  std::unordered_set<std::string> ids;
  const std::size_t count = dataset.array ? dataset.array->rows : dataset.elements.size();
  for (std::size_t row = 0; row < count; ++row) ids.insert(dataset.id_of(row));
  return formats::read_ids(
      path, [&](std::string_view id) { return ids.contains(std::string(id)); }, tell);
}

void select_from_file(const SelectArguments& arguments, Problem problem) {
  if (arguments.store) require_new_store(*arguments.store);
  const ObjectiveDescription objective = describe(problem.objective);
  const bool fixes_reference =
      arguments.store &&
      (describe_algorithm(problem.algorithm).needs_reference || objective.needs_reference);
  formats::DataOptions options = arguments.data.options;
  options.forest = arguments.problem.has("forest");
  options.keeps_array = !fixes_reference;
  options.keeps_texts = arguments.output.has_value();
  options.needs_vectors = arguments.problem.query.has_value();
  options.needs_weights = objective.needs_chances;
  options.memory_bytes = container_memory();
  DataFile file(arguments.data.path, options, objective.payload);
  formats::Dataset& dataset = file.dataset;

  ProgressBar bar;
  SelectOptions choices = options_of(arguments, bar);
  if (arguments.among) choices.among = read_among(*arguments.among, dataset);
  Selected selected;
  try {
    ProblemFlags flags = flags_of(arguments);
    flags.data = &file;
    settle_median_gamma(flags, dataset);
    problem = make_problem(flags, std::nullopt, validate_for_select);
    if (fixes_reference && lacks_reference(problem.objective))
      fix_reference(problem, dataset.elements);
    if (arguments.store) validate_problem(problem);
    arguments.extras.check(problem, inputs_of(arguments));
    check_exact(arguments, problem);
    if (arguments.store) require_memory_for_store(dataset, options.memory_bytes);
    tell_of_small_groups(problem.constraint, dataset);
    file.tell_of_unused_tags(problem.where_not);
    selected = dataset.array ? select_rows(problem, dataset.array->view(), choices)
                             : select(problem, dataset.elements, choices);
  } catch (const Error& error) {
    file.fail(error);
  }

  if (arguments.store) require_store_to_take_given(problem, dataset);
  if (choices.assign) arguments.extras.write(problem, selected.assignments);
  if (arguments.output) write_chosen_rows(*arguments.output, dataset, selected.indices);
  if (arguments.store) {
    adopt_counters(
        selected.solution,
        fill_store(Store::open(*arguments.store, problem, arguments.options), dataset, bar));
  } else if (problem.algorithm != Problem().algorithm) {
    tell("--algorithm matters only with --store: select has its own way of solving once");
  }
  print_selected(arguments, problem, selected);
}

void run_select(const SelectArguments& arguments) {
  const Problem problem = problem_without_files(flags_of(arguments));
  static_cast<void>(
      select(problem, {}, {.until = arguments.until, .cheapest = arguments.cheapest}));
  check_output(arguments);
  arguments.data.is_store() ? select_from_store(arguments) : select_from_file(arguments, problem);
}

void declare_select(Command& command) {
  SelectArguments& arguments = command.runs(run_select);
  command.text("--store", "DIR", arguments.store,
               "Leave a new store, which later updates continue");
  command.text("--output", "FILE", arguments.output,
               "Write the chosen rows themselves; - prints them");
  command
      .text("--among", "FILE", arguments.among,
            "Only the elements with these ids, one on each line")
      .excludes("--store");
  command.flag("--exact", arguments.exact,
               "facility-location, medoids: exact greedy, also on more than 5,000 rows");
  const auto keep_until = [&arguments](const std::string& text) {
    engine::parse_setting("--until", text, arguments.until);
  };
  command
      .value("--until", "SHARE", keep_until,
             "Stop at this share of the value of everything, such as 0.95; to leave no row far "
             "from a pick, see --within")
      .excludes("--store");
  command
      .flag("--cheapest", arguments.cheapest,
            "With --until or --within: look for a small total size, and not for few rows")
      .excludes("--store");
  add_extra_flags(command, arguments.extras);
  add_resource_flags(command, arguments.options);
  add_style_flags(command, arguments.style, Styles::json_and_csv);
  add_problem_flags(command, arguments.problem);
  add_data_flags(command, arguments.data, /*takes_store=*/true);
}

}  // namespace

CommandEntry select_command() {
  return {"select",
          "Solve once, on a data file or a store",
          "embeddings.npy --objective facility-location -k 100",
          declare_select,
          {"--objective", "-k", "--output", "--json"}};
}

}  // namespace dynsub::cli
