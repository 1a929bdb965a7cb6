// `select`: solves a data file once, and may leave a store that goes on from there.

#include "dynsub/select.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

#include "dynsub/similarities.h"
#include "engine/base/memory.h"
#include "engine/base/setting.h"
#include "tools/cli/chosen_rows.h"
#include "tools/cli/console.h"
#include "tools/cli/container.h"
#include "tools/cli/data_file.h"
#include "tools/cli/extras.h"
#include "tools/cli/output_file.h"
#include "tools/cli/problem_flags.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/report.h"
#include "tools/cli/sample.h"
#include "tools/cli/store_flags.h"

namespace dynsub::cli {
namespace {

struct SelectArguments {
  DataArguments data;
  ProblemFlags problem;
  std::optional<std::string> store;
  std::optional<std::string> output;
  StoreOptions options;
  bool exact = false;
  bool cheapest = false;
  std::optional<double> until;
  Extras extras;
  Style style = Style::people;
};

void require_new_store(const std::string& folder) {
  if (!Store::stored_problem(folder)) return;
  throw UsageError(engine::printable(folder) +
                   " is a store already, and select makes a new one; to add a file to it, pipe "
                   "`dynsub log` into `dynsub replay -`");
}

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

// A paper's algorithm needs a function that stays as it is, and so do some objectives.
void fix_reference(Problem& problem, const std::vector<Element>& elements) {
  const Problem live = problem;
  problem.objective.reference = sample_vectors(elements, problem.seed);
  try {
    validate_problem(problem);
  } catch (const Error&) {
    // A row that cannot be a reference point cannot be an element, and that refusal has its place.
    static_cast<void>(select(live, elements));
    throw;
  }
  const std::size_t count = problem.objective.reference.size();
  if (count >= elements.size()) return;
  tell(
      (describe(live.objective).needs_reference ? "a store of this objective" : problem.algorithm) +
      " needs fixed reference points, so the value and the bound are about a sample of " +
      counted(count, "row") + "; see --reference");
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

// The store holds floats and their sketches beside the array, and its solve sketches them again.
void require_memory_for_store(const formats::Dataset& dataset, std::size_t limit) {
  if (!dataset.array) return;
  const formats::NumberArray& array = *dataset.array;
  const double each = 6 * static_cast<double>(array.columns) + 1000;
  engine::require_memory(
      "a store of " + counted(array.rows, "row"),
      static_cast<double>(array.bytes.size()) + each * static_cast<double>(array.rows), limit);
}

// `select` takes given elements whatever the algorithm, and a store that refused one would stay
// behind.
void require_store_to_take_given(const Problem& problem, const formats::Dataset& dataset) {
  Element given;
  if (dataset.array) {
    const auto found = std::ranges::find(dataset.array->given, 1);
    if (found != dataset.array->given.end())
      dataset.array->view().read(found - dataset.array->given.begin(), given);
  } else if (const auto found = std::ranges::find_if(dataset.elements, &Element::given);
             found != dataset.elements.end()) {
    given = *found;
  }
  if (given.given) Engine(problem).insert(given);
}

Solution fill_store(Store store, formats::Dataset& dataset, ProgressBar& bar) {
  constexpr std::size_t batch_size = 1000;
  const std::size_t count = dataset.array ? dataset.array->rows : dataset.elements.size();
  std::vector<Update> batch;
  for (std::size_t i = 0; i < count; ++i) {
    Element& element = std::get<Insert>(batch.emplace_back()).element;
    dataset.array ? dataset.array->view().read(i, element)
                  : void(element = std::move(dataset.elements[i]));
    if (batch.size() < batch_size) continue;
    store.apply(std::exchange(batch, {}));
    bar.show_count("storing", "elements", i, count);
  }
  dataset = {};
  store.apply(batch);
  if (describe_algorithm(store.problem().algorithm).solves_on_request) {
    std::uint64_t steps = 0;
    store.apply(std::array<Update, 1>{Solve{.replace = true}}, std::nullopt, [&](std::size_t) {
      bar.show("solving in the store", "steps", ++steps, std::nullopt);
    });
  }
  Solution stored = store.solution();
  store.close();
  return stored;
}

// Where the store has the same selection, its counters and its digest are the ones to go on from.
void adopt_counters(Solution& selected, Solution stored) {
  if (std::set(selected.ids.begin(), selected.ids.end()) !=
      std::set(stored.ids.begin(), stored.ids.end())) {
    return tell(
        "the store's algorithm keeps a selection of its own, which `dynsub solution` shows");
  }
  stored.ids = std::move(selected.ids);
  stored.shortfall = std::move(selected.shortfall);
  if (!stored.upper_bound && !stored.guarantee) {
    stored.upper_bound = selected.upper_bound;
    stored.guarantee = selected.guarantee;
  }
  selected = std::move(stored);
}

InputPaths inputs_of(const SelectArguments& arguments) {
  const formats::DataOptions& options = arguments.data.options;
  return {arguments.data.path,         options.groups,         options.given, options.table,
          arguments.problem.reference, arguments.problem.query};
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

void run_select(const SelectArguments& arguments) {
  Problem problem = problem_without_files(flags_of(arguments));
  static_cast<void>(
      select(problem, {}, {.until = arguments.until, .cheapest = arguments.cheapest}));
  if (arguments.store) require_new_store(*arguments.store);
  check_output(arguments);
  const bool fixes_reference =
      arguments.store && (describe_algorithm(problem.algorithm).needs_reference ||
                          describe(problem.objective).needs_reference);
  formats::DataOptions options = arguments.data.options;
  options.forest = arguments.problem.has("forest");
  options.keeps_array = !fixes_reference;
  options.keeps_texts = arguments.output.has_value();
  options.needs_vectors = arguments.problem.query.has_value();
  options.memory_bytes = container_memory();
  DataFile file(arguments.data.path, options, describe(problem.objective).payload);
  formats::Dataset& dataset = file.dataset;

  ProgressBar bar;
  const SelectOptions choices{.cache_bytes = arguments.options.cache_bytes,
                              .progress = bar.for_stages(),
                              .threads = arguments.options.threads,
                              .memory_bytes = options.memory_bytes,
                              .assign = arguments.extras.assignments.has_value(),
                              .exact = arguments.exact,
                              .certify = arguments.extras.certify,
                              .until = arguments.until,
                              .try_random = true,
                              .note = tell_note,
                              .cheapest = arguments.cheapest};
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
  const bool has_proof = selected.solution.guarantee || problem.constraint.within ||
                         (selected.solution.distance && selected.solution.elements <= 10'000);
  if (!has_proof && stands_for_live_elements(problem.objective) && !choices.certify &&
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

void declare_select(Command& command) {
  SelectArguments& arguments = command.runs(run_select);
  command.text("--store", "DIR", arguments.store,
               "Leave a new store, which later updates continue");
  command.text("--output", "FILE", arguments.output,
               "Write the chosen rows themselves; - prints them");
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
  add_data_flags(command, arguments.data);
}

}  // namespace

CommandEntry select_command() {
  return {"select", "Solve a data file once", "embeddings.npy --objective facility-location -k 100",
          declare_select};
}

}  // namespace dynsub::cli
