#include "dynsub/selection_handle.h"

#include <type_traits>

#include "engine/core/change_tracker.h"
#include "engine/core/selection_reader.h"

namespace dynsub {

using engine::Monitor;
using engine::SelectionReader;

template <class Read>
auto SelectionHandle::read(Read from_selection) const {
  std::invoke_result_t<Read, const SelectionReader&> result;
  with_state_([&](const engine::Core& core, engine::ChangeTracker& /*tracker*/) {
    result = from_selection(SelectionReader(core, name_, group_));
  });
  return result;
}

Solution SelectionHandle::solution() const {
  if (read_published_) return read_published_(name_, group_);
  return read([](const SelectionReader& reader) { return reader.solution(); });
}

RankedSelection SelectionHandle::ranking(const StageProgress& progress) const {
  return read(
      [&](const SelectionReader& reader) { return reader.ranking(Monitor::of_reports(progress)); });
}

Solution SelectionHandle::certify(const StageProgress& progress) const {
  return read(
      [&](const SelectionReader& reader) { return reader.certify(Monitor::of_reports(progress)); });
}

Assignments SelectionHandle::assignments(const StageProgress& progress) const {
  return read([&](const SelectionReader& reader) {
    return reader.assignments(Monitor::of_reports(progress));
  });
}

Structure SelectionHandle::structure() const {
  return read([](const SelectionReader& reader) { return reader.structure(); });
}

Explanation SelectionHandle::explain(std::string_view id, const StageProgress& progress) const {
  return read([&](const SelectionReader& reader) {
    return reader.explain(id, Monitor::of_reports(progress));
  });
}

Problem SelectionHandle::problem() const {
  return read([](const SelectionReader& reader) { return reader.selection().problem(); });
}

std::vector<std::string> SelectionHandle::groups() const {
  return read([](const SelectionReader& reader) { return reader.groups(); });
}

Changes SelectionHandle::take_changes() {
  Changes changes;
  with_state_([&](const engine::Core& core, engine::ChangeTracker& tracker) {
    changes = tracker.take(core, name_, group_);
  });
  return changes;
}

}  // namespace dynsub
