// The calls that an engine and a store share.

#include "tools/c/arguments.h"
#include "tools/c/results.h"

using namespace dynsub;
using namespace dynsub::c;

namespace {

SelectionHandle selection_of(const dynsub_engine* engine, dynsub_text name, dynsub_text group) {
  return with_engine(engine, [&](const auto& own) {
    return own.selection(optional_of(name, "the name").value_or(main_selection),
                         optional_of(group, "the group"));
  });
}

}  // namespace

const dynsub_error* dynsub_engine_new(const dynsub_problem* problem, const dynsub_options* options,
                                      dynsub_engine** engine) {
  return attempt_into(engine, [&] {
    const dynsub_options given = or_defaults(options);
    EngineOptions own{.strict = given.strict, .threads = given.threads};
    if (given.cache_bytes > 0) own.cache_bytes = given.cache_bytes;
    return std::make_unique<dynsub_engine>(
        dynsub_engine{Engine(present(problem, "the problem"), own)});
  });
}

void dynsub_engine_free(dynsub_engine* engine) { delete engine; }

const dynsub_error* dynsub_engine_write(dynsub_engine* engine, const dynsub_batch* batch,
                                        dynsub_text bookmark, const dynsub_progress* progress,
                                        uint64_t* sequence) {
  return attempt([&] {
    const Batch& updates = present(batch, "the batch");
    const std::optional<std::string> mark = optional_of(bookmark, "the bookmark");
    const StageProgress report = progress_of(progress);
    Progress count;
    if (report) count = [&](std::size_t done) { report("updates", done, updates.size()); };
    Engine* const in_memory = std::get_if<Engine>(&present(engine, "the engine").kind);
    const Sequence last = in_memory != nullptr && !mark
                              ? in_memory->write(updates, count)
                              : store_of(engine).write(updates, mark, count);
    if (sequence != nullptr) *sequence = last;
  });
}

const dynsub_error* dynsub_engine_count(const dynsub_engine* engine, uint64_t* updates,
                                        size_t* elements) {
  return attempt([&] {
    with_engine(engine, [&](const auto& own) {
      if (updates != nullptr) *updates = own.sequence();
      if (elements != nullptr) *elements = own.size();
    });
  });
}

const dynsub_error* dynsub_engine_get(const dynsub_engine* engine, dynsub_text id,
                                      const dynsub_element** element) {
  return attempt_into(element, [&] {
    return to_c(
        with_engine(engine, [&](const auto& own) { return own.get(view_of(id, "the id")); }));
  });
}

const dynsub_error* dynsub_engine_selections(const dynsub_engine* engine,
                                             const dynsub_texts** names) {
  return attempt_into(names, [&] {
    return to_c(with_engine(engine, [](const auto& own) { return own.selections(); }));
  });
}

const dynsub_error* dynsub_engine_solution(const dynsub_engine* engine, dynsub_text name,
                                           dynsub_text group, const dynsub_solution** solution) {
  return attempt_into(solution, [&] { return to_c(selection_of(engine, name, group).solution()); });
}

const dynsub_error* dynsub_engine_certify(const dynsub_engine* engine, dynsub_text name,
                                          dynsub_text group, const dynsub_progress* progress,
                                          const dynsub_solution** solution) {
  return attempt_into(solution, [&] {
    return to_c(selection_of(engine, name, group).certify(progress_of(progress)));
  });
}

const dynsub_error* dynsub_engine_ranking(const dynsub_engine* engine, dynsub_text name,
                                          dynsub_text group, const dynsub_progress* progress,
                                          const dynsub_ranking** ranking) {
  return attempt_into(ranking, [&] {
    return to_c(selection_of(engine, name, group).ranking(progress_of(progress)));
  });
}

const dynsub_error* dynsub_engine_assignments(const dynsub_engine* engine, dynsub_text name,
                                              dynsub_text group, const dynsub_progress* progress,
                                              const dynsub_assignments** assignments) {
  return attempt_into(assignments, [&] {
    return to_c(selection_of(engine, name, group).assignments(progress_of(progress)));
  });
}

const dynsub_error* dynsub_engine_explain(const dynsub_engine* engine, dynsub_text name,
                                          dynsub_text id, const dynsub_texts** reason) {
  return attempt_into(reason, [&] {
    return to_c(std::vector{selection_of(engine, name, {}).explain(view_of(id, "the id")).reason});
  });
}
