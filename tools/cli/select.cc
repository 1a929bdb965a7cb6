#include "engine/select.h"

#include <algorithm>
#include <set>
#include <utility>

#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/data_file.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/report.h"

namespace dynsub::cli {
namespace {

void require_new_store(const std::string& folder) {
  if (!Store::stored_problem(folder)) return;
  throw UsageError(engine::printable(folder) +
                   " is a store already, and select makes a new one; to add a file to it, pipe "
                   "`dynsub log` into `dynsub replay -`");
}

// Checks the flags before a large file is read.
std::string objective_named(const ProblemFlags& flags) {
  ProblemFlags without_files = flags;
  without_files.reference.reset();
  without_files.is_quiet = true;
  return make_problem(without_files, std::nullopt, [](const Problem&) { return Points{{0}}; })
      .objective.name;
}

void tell_of_unused_quotas(const Problem& problem, const std::vector<Element>& elements) {
  auto unused = problem.constraint.quotas;
  for (const Element& element : elements) unused.erase(element.group.value_or(""));
  for (const auto& quota : unused)
    tell("no element is in the group " + engine::quote(quota.first) + ", which has a quota");
}

Solution fill_store(Store store, std::vector<Element> elements, ProgressBar& bar) {
  constexpr std::size_t batch_size = 1000;
  std::vector<Update> batch;
  for (std::size_t i = 0; i < elements.size(); ++i) {
    batch.emplace_back(Insert{std::move(elements[i])});
    if (batch.size() < batch_size) continue;
    store.apply(std::exchange(batch, {}));
    bar.show_count("storing", "elements", i, elements.size());
  }
  if (store.problem().algorithm == "auto") batch.emplace_back(Solve{.replace = true});
  store.apply(batch);
  Solution stored = store.solution();
  store.close();
  return stored;
}

}  // namespace

void select(const SelectArguments& arguments) {
  const std::string objective = objective_named(arguments.problem);
  if (arguments.store) require_new_store(*arguments.store);
  formats::DataOptions options = arguments.data.options;
  options.forest = arguments.problem.has("forest");
  DataFile file(arguments.data.path, options, objective);
  std::vector<Element>& elements = file.dataset.elements;

  ProgressBar bar;
  const auto show = [&](std::string_view stage, std::size_t done, std::size_t total) {
    bar.show_count(stage, stage == "searching" ? "sweeps" : "elements", done, total);
  };
  const auto own_rows = [&](const Problem& problem) {
    Points points = engine::default_reference(elements, problem.seed);
    if (points.size() < elements.size()) {
      tell("the reference points are a sample of " + counted(points.size(), "row") +
           "; see --reference");
    }
    return points;
  };
  Problem problem;
  Selected selected;
  try {
    ProblemFlags flags = arguments.problem;
    flags.data = &file;
    problem = make_problem(flags, std::nullopt, own_rows);
    tell_of_unused_quotas(problem, elements);
    selected = dynsub::select(problem, elements, {arguments.options.cache_bytes, show});
  } catch (const Error& error) {
    file.fail(error);
  }

  if (arguments.store) {
    const Solution stored = fill_store(Store::open(*arguments.store, problem, arguments.options),
                                       std::move(elements), bar);
    std::vector<std::string>& ids = selected.solution.ids;
    if (std::set(ids.begin(), ids.end()) == std::set(stored.ids.begin(), stored.ids.end())) {
      std::vector<std::string> in_order = std::move(ids);
      selected.solution = stored;
      ids = std::move(in_order);
    } else {
      tell("the store's algorithm keeps a selection of its own, which `dynsub solution` shows");
    }
  } else if (problem.algorithm != "auto") {
    tell("--algorithm matters only with --store: select itself is always greedy");
  }
  print_solution(selected.solution, problem, arguments.style, selected.gains);
}

}  // namespace dynsub::cli
