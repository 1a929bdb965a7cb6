// The calls that solve once.

#include "dynsub/select.h"

#include <functional>
#include <utility>

#include "dynsub/similarities.h"
#include "tools/cli/container.h"
#include "tools/python/rows.h"
#include "tools/python/watching.h"

namespace dynsub::python {
namespace {

using TakeNote = nb::typed<nb::callable, void(std::string, std::string, std::string)>;

auto select_from_table(const Problem& problem, nb::handle table, std::optional<double> until,
                       std::size_t cache_bytes, std::size_t threads, bool assign, bool exact,
                       bool certify, const ProgressArgument& progress,
                       const std::optional<TakeNote>& take_note, bool cheapest) {
  std::optional<VectorRows> rows;
  std::vector<Element> elements;
  if (VectorRows::suits(table, problem)) {
    in_python([&] { rows.emplace(table); });
  } else {
    elements = elements_of(table, problem);
  }
  Watcher watcher(progress);
  SelectOptions options{cache_bytes, std::ref(watcher), threads, cli::container_memory(), assign,
                        exact,       certify,           until};
  options.cheapest = cheapest;
  if (take_note) {
    options.try_random = true;
    options.note = [&take = *take_note](const Note& note) {
      with_gil([&] { in_python([&] { take(note.finding, note.setting, note.value); }); });
    };
  }
  const GilReleased released;
  Selected selected =
      rows ? select_rows(problem, rows->view(), options) : select(problem, elements, options);
  return std::tuple(std::move(selected.indices), std::move(selected.gains),
                    std::move(selected.solution), std::move(selected.assignments),
                    selected.value_of_everything, selected.random_value);
}

auto select_from_elements(const Problem& problem, const std::vector<Element>& elements) {
  Watcher watcher(false);
  const GilReleased released;
  Selected selected = select(problem, elements, {.progress = std::ref(watcher)});
  return std::tuple(std::move(selected.indices), std::move(selected.gains),
                    std::move(selected.solution));
}

double median_gamma_of(nb::handle table) {
  return median_gamma(in_python([&] { return VectorRows(table); }).view());
}

}  // namespace

void bind_select(nb::module_& module) {
  module.def("select_elements", select_from_elements, "problem"_a, "elements"_a);
  module.def("select_rows", select_from_table, "problem"_a, "table"_a, "until"_a.none(),
             "cache_bytes"_a, "threads"_a, "assign"_a, "exact"_a, "certify"_a, "progress"_a,
             "take_note"_a = nb::none(), "cheapest"_a = false);
  module.def("median_gamma_of", median_gamma_of, "table"_a);
}

}  // namespace dynsub::python
