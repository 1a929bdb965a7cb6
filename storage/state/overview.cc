#include "storage/state/overview.h"

#include <map>
#include <utility>

#include "engine/core/selection_reader.h"
#include "storage/state/definition_records.h"

namespace dynsub::storage {
namespace {

SelectionSummary summarize(const engine::SelectionReader& reader, Solution solution) {
  const std::size_t chosen = std::exchange(solution.ids, {}).size();
  solution.sequence = solution.digest = 0;
  solution.algorithm = solution.shortfall = "";
  return {reader.selection().name(), std::move(solution), reader.structure(), chosen,
          reader.selection().group_count()};
}

void add(Overview& overview, SelectionSummary one, const Problem& problem) {
  one.solution.sequence = overview.sequence;
  one.solution.algorithm = problem.algorithm;
  overview.selections.push_back({std::move(one.name), problem, std::move(one.solution),
                                 std::move(one.structure), one.chosen, one.groups});
}

}  // namespace

Summary summary_of(const engine::Core& core) {
  Summary summary{core.collection().size()};
  for (const std::string& name : core.names()) {
    const engine::SelectionReader reader(core, name);
    summary.selections.push_back(
        summarize(reader, reader.quick_solution(summary.lacks_certificate)));
  }
  return summary;
}

Overview overview_of(const engine::Core& core) {
  Overview overview{core.log().sequence, core.collection().size(), {}};
  for (const std::string& name : core.names()) {
    const engine::SelectionReader reader(core, name);
    add(overview, summarize(reader, reader.solution()), reader.selection().problem());
  }
  return overview;
}

std::optional<Overview> overview_of(const Database& database, const Head& head,
                                    const Problem& first_problem) {
  if (!head.summary) return std::nullopt;
  const std::map<Sequence, AnyUpdate> definitions = readable_definitions(database);
  if (definitions.size() != head.definitions.count) return std::nullopt;
  std::map<std::string_view, const Problem*> problems{{main_selection, &first_problem}};
  for (const auto& [number, update] : definitions) {
    if (const auto* define = std::get_if<Define>(&update))
      problems[define->name] = &define->problem;
  }
  Overview overview{head.log.sequence, head.summary->elements, {}};
  for (const SelectionSummary& one : head.summary->selections) {
    if (!problems.contains(one.name)) return std::nullopt;
    add(overview, one, *problems.at(one.name));
  }
  return overview;
}

}  // namespace dynsub::storage
