#include "tools/cli/first_store.h"

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "dynsub/settings.h"
#include "engine/base/memory.h"
#include "tools/cli/console.h"
#include "tools/cli/sample.h"

namespace dynsub::cli {

void require_new_store(const std::string& folder) {
  if (!Store::stored_problem(folder)) return;
  throw UsageError(engine::printable(folder) +
                   " is a store already, and select makes a new one; to add a file to it, pipe "
                   "`dynsub log` into `dynsub replay -`");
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
  if (stored.estimate) {
    stored.value = selected.value;
    stored.estimate = selected.estimate;
  }
  selected = std::move(stored);
}

}  // namespace dynsub::cli
