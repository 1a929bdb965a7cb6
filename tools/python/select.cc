// The calls that solve once.

#include "dynsub/select.h"

#include <functional>
#include <utility>

#include "dynsub/similarities.h"
#include "tools/cli/container.h"
#include "tools/python/questions.h"
#include "tools/python/rows.h"

namespace dynsub::python {
namespace {

auto select_from_table(const Problem& problem, nb::handle table, std::optional<double> until,
                       std::size_t cache_bytes, std::size_t threads, bool assign, bool exact,
                       bool certify, const ProgressArgument& progress, bool gives_advice,
                       bool cheapest) {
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
  options.try_random = gives_advice;
  if (gives_advice) options.note = log_note;
  const GilReleased released;
  return as_tuple(rows ? select_rows(problem, rows->view(), options)
                       : select(problem, elements, options));
}

auto select_from_elements(const Problem& problem, const std::vector<Element>& elements) {
  Watcher watcher(false);
  const GilReleased released;
  Selected selected = select(problem, elements, {.progress = std::ref(watcher)});
  return std::tuple(std::move(selected.indices), std::move(selected.gains),
                    std::move(selected.solution));
}

// A call takes microseconds, so an array of floats goes past all the readers of other inputs.
Reranked rerank_rows(nb::handle input, std::size_t k, nb::handle query, nb::handle scores,
                     double diversity, std::optional<std::size_t> candidates, nb::handle columns) {
  Array<float, 2> floats;
  std::optional<VectorRows> other;
  nb::object read;  // A table, with the query and the scores that go with it.
  if (!columns.is_none() || !nb::try_cast(input, floats, /*convert=*/false) ||
      reinterpret_cast<std::uintptr_t>(floats.data()) % alignof(float) != 0) {
    in_python([&] {
      read = nb::module_::import_("dynsub._questions")
                 .attr("read_candidates")(input, columns, query, scores);
      other.emplace(read[0]);
      query = read[1];
      scores = read[2];
    });
  }
  const Rows rows = other ? other->view() : Rows{floats.data(), floats.shape(0), floats.shape(1)};
  const RerankRequest request(query, scores, diversity, candidates);
  const GilReleased released;
  return rerank(rows, k, request.options);
}

double median_gamma_of(nb::handle table) {
  return median_gamma(in_python([&] { return VectorRows(table); }).view());
}

}  // namespace

void bind_select(nb::module_& module) {
  module.def("select_elements", select_from_elements, "problem"_a, "elements"_a);
  module.def("select_rows", select_from_table, "problem"_a, "table"_a, "until"_a.none(),
             "cache_bytes"_a, "threads"_a, "assign"_a, "exact"_a, "certify"_a, "progress"_a,
             "gives_advice"_a = false, "cheapest"_a = false);
  module.def(
      "rerank", rerank_rows, "X"_a, "k"_a, nb::kw_only(), "query"_a = nb::none(),
      "scores"_a = nb::none(), "diversity"_a = RerankOptions().diversity,
      "candidates"_a = nb::none(), "columns"_a = nb::none(),
      "Chooses k rows that are relevant and unlike each other, the most relevant first. "
      "Relevance is the cosine with `query`, or else `scores`, which may be negative. "
      "`diversity` goes from 0, for the k most relevant, to 1. Only so many `candidates` take "
      "part, by default the 20 most relevant for each result.");
  module.def("median_gamma_of", median_gamma_of, "table"_a);
}

}  // namespace dynsub::python
