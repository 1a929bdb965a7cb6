// Asking once: select and rerank.

#include "tools/c/arguments.h"
#include "tools/c/results.h"

using namespace dynsub;
using namespace dynsub::c;

namespace {

template <class Options>
std::optional<std::vector<std::string>> among_in(const Options& options) {
  if (options.has_among) return strings_of(options.among, "among");
  if (options.among.count > 0) refuse_argument("among", "has ids, and has_among is not set");
  return std::nullopt;
}

SelectOptions select_options_of(const dynsub_select_options* options) {
  const dynsub_select_options given = or_defaults(options);
  SelectOptions own{.progress = progress_of(&given.progress),
                    .threads = given.threads,
                    .assign = given.assign,
                    .exact = given.exact,
                    .certify = given.certify,
                    .try_random = given.try_random,
                    .cheapest = given.cheapest,
                    .among = among_in(given)};
  if (given.cache_bytes > 0) own.cache_bytes = given.cache_bytes;
  if (given.memory_bytes > 0) own.memory_bytes = given.memory_bytes;
  if (given.until != 0) own.until = given.until;
  return own;
}

RerankOptions rerank_options_of(const dynsub_rerank_options* options) {
  const dynsub_rerank_options& given = sized(options, "the set of options");
  RerankOptions own{.query = span_of(given.query, given.dimensions, "the query"),
                    .scores = span_of(given.scores, given.score_count, "the array of scores"),
                    .candidates = given.candidates,
                    .where = strings_of(given.where, "where"),
                    .where_not = strings_of(given.where_not, "where_not"),
                    .among = among_in(given)};
  own.diversity = flagged(given.has_diversity, given.diversity, "diversity", own.diversity)
                      .value_or(own.diversity);
  return own;
}

std::vector<Element> elements_in(const Batch& batch) {
  std::vector<Element> elements;
  for (const AnyUpdate& update : batch.updates()) {
    const auto* const insert = std::get_if<Insert>(&update);
    if (insert == nullptr)
      throw Error(ErrorCode::invalid_update, "select takes only insertions", elements.size());
    elements.push_back(insert->element);
  }
  return elements;
}

}  // namespace

const dynsub_error* dynsub_select_rows(const dynsub_problem* problem, const dynsub_rows* rows,
                                       const dynsub_select_options* options,
                                       const dynsub_solution** solution) {
  return attempt_into(solution, [&] {
    return to_c(select_rows(present(problem, "the problem"), HeldRows(rows).rows,
                            select_options_of(options)));
  });
}

const dynsub_error* dynsub_select(const dynsub_problem* problem, const dynsub_batch* elements,
                                  const dynsub_select_options* options,
                                  const dynsub_solution** solution) {
  return attempt_into(solution, [&] {
    return to_c(dynsub::select(present(problem, "the problem"),
                               elements_in(present(elements, "the batch")),
                               select_options_of(options)));
  });
}

const dynsub_error* dynsub_engine_select(const dynsub_engine* engine, const dynsub_problem* problem,
                                         const dynsub_select_options* options,
                                         const dynsub_solution** solution) {
  return attempt_into(solution, [&] {
    return to_c(with_engine(engine, [&](const auto& own) {
      return own.select(present(problem, "the problem"), select_options_of(options));
    }));
  });
}

const dynsub_error* dynsub_rerank_rows(const dynsub_rows* rows, size_t k,
                                       const dynsub_rerank_options* options,
                                       const dynsub_ranking** ranking) {
  return attempt_into(
      ranking, [&] { return to_c(rerank(HeldRows(rows).rows, k, rerank_options_of(options))); });
}

const dynsub_error* dynsub_engine_rerank(const dynsub_engine* engine, size_t k,
                                         const dynsub_rerank_options* options,
                                         const dynsub_ranking** ranking) {
  return attempt_into(ranking, [&] {
    return to_c(with_engine(
        engine, [&](const auto& own) { return own.rerank(k, rerank_options_of(options)); }));
  });
}
