#include "storage/salvage/known_definitions.h"

#include <algorithm>

#include "storage/state/definition_records.h"
#include "storage/state/log.h"

namespace dynsub::storage {
namespace {

// An amendment may have taken an element's last item, so that is no sign of a mistake here.
bool is_suited(const engine::Core& core, const engine::NamedSelection& selection,
               bool has_later_k) {
  const bool takes_given = selection.selector().takes_given() || has_later_k;
  Element element;
  try {
    for (const engine::Handle handle : matching(core.collection(), selection.filter())) {
      core.resources().monitor.check();
      core.collection().read(handle, element);
      selection.check().check_part(element, takes_given);
    }
    return true;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::invalid_update) throw;
    return false;
  }
}

}  // namespace

KnownDefinitions::KnownDefinitions(const Database& database, const Problem& first_problem,
                                   const Head& head, Sequence first)
    : by_name_{{main_selection, {0, Define{main_selection, first_problem}}}},
      expected_records_(head.definitions.count),
      has_later_k_(head.counters.k != 0) {
  for (const auto& [number, update] : readable_definitions(database)) {
    if (number < first) note(number, update);
  }
  Sequence number = first;
  read_log(database, first, head.log.sequence, [&](const LoggedBatch& batch) {
    for (const AnyUpdate& update : batch.updates) note(number++, update);
  });
}

void KnownDefinitions::note(Sequence number, const AnyUpdate& update) {
  if (const auto* drop = std::get_if<Drop>(&update)) by_name_.erase(drop->name);
  if (const auto* define = std::get_if<Define>(&update)) by_name_[define->name] = {number, update};
  has_changed_ = has_changed_ || engine::UpdateRef(update).is_about_selections();
}

void KnownDefinitions::suspend(engine::Core& core) const {
  if (has_changed_) core.restore_definition(0, AnyUpdate(Drop{main_selection}));
}

std::uint64_t KnownDefinitions::restore(engine::Core& core) const {
  if (!has_changed_) return 0;
  for (const auto& [name, definition] : by_name_) {
    core.restore_definition(definition.first, definition.second);
    if (!is_suited(core, core.selection(name), has_later_k_ && name == main_selection))
      core.restore_definition(0, AnyUpdate(Drop{name}));
  }
  // The first problem has no record while it lasts, and one afterwards.
  const std::uint64_t kept = core.selections().by_name().size();
  const std::uint64_t records = core.has_first_problem() ? kept - 1 : kept + 1;
  return std::max(expected_records_ - std::min(expected_records_, records), by_name_.size() - kept);
}

}  // namespace dynsub::storage
