#include "storage/state/history.h"

#include <fmt/format.h>

#include <set>
#include <string>
#include <vector>

#include "engine/core/selection_reader.h"

namespace dynsub::storage {

namespace {

// The size limit that a solve has set, or 0.
std::size_t later_k_of(const engine::Core& core) {
  const engine::NamedSelection* main = core.selections().find(main_selection);
  return main == nullptr ? 0 : main->selector().counters().k;
}

void export_definitions(const engine::Core& core,
                        const std::function<void(const AnyUpdate&)>& visit) {
  if (!core.has_first_problem()) visit(Drop{main_selection});
  for (const auto& [name, selection] : core.selections().by_name()) {
    if (selection->definition().number != 0) visit(Define{selection->name(), selection->problem()});
  }
}

// Gives updates that make the same collection, with its links and their times.
void export_state(const engine::Core& core, const std::function<void(const AnyUpdate&)>& visit) {
  const engine::Collection& collection = core.collection();
  // An edit may take the last item, where an insertion of a vector alone looks like a mistake.
  const auto needs_items = [&](const Element& element) {
    bool is_read = false;
    core.selections().for_each_match([&] { return engine::Tags(element); },
                                     [&](const engine::NamedSelection& selection) {
                                       is_read = is_read || selection.check().lacks_items(element);
                                     });
    return is_read;
  };
  const engine::Names& names = collection.names();
  const std::vector<engine::Handle> handles = collection.handles();
  Element element;
  for (const engine::Handle handle : handles) {
    if (collection.is_made_by_links(handle)) continue;
    collection.read(handle, element);
    const bool borrows_item = needs_items(element);
    if (borrows_item) element.items.emplace_back(element.id);
    visit(Insert{element});
    if (borrows_item) visit(Amend{.id = element.id, .remove = {element.id}});
  }
  std::set<std::string> deleted;  // Nodes that links still lead to.
  engine::Origin origin;
  for (const engine::Handle handle : handles) {
    if (collection.links().outgoing(collection.id(handle)) == 0) continue;
    collection.read(handle, element);
    collection.read(handle, origin);
    for (std::size_t i = 0; i < origin.ties.size(); ++i) {
      if (!origin.ties[i].is_link) continue;
      const auto& [head, weight] = element.items[i];
      if (collection.find(head) == engine::no_handle && deleted.insert(head).second) {
        Element stand_in;  // With all the fields that the problem needs.
        collection.read(handle, stand_in, ~engine::part_items);
        stand_in.id = head;
        stand_in.items = {head};
        visit(Insert{stand_in});
      }
      visit(Link{{element.id, head}, weight, origin.ties[i].expires, /*directed=*/true});
    }
  }
  for (const engine::Handle handle : handles) {
    const engine::Name id = collection.id(handle);
    if (!collection.is_made_by_links(handle) || collection.plan(handle, id, {}).before) continue;
    visit(Unlink{{std::string(names.text(id)), std::string(names.text(id))}});
  }
  for (const std::string& id : deleted) visit(Erase{id});
}

}  // namespace

bool export_all(const Database& database, const State& state,
                const std::function<void(const AnyUpdate&)>& visit) {
  if (state.checkpoints.head().history_from == 1) {
    read_whole_log(database, 1, state.core.log().sequence, [&](const LoggedBatch& batch) {
      for (const AnyUpdate& update : batch.updates) visit(update);
    });
    return true;
  }
  export_definitions(state.core, visit);
  if (const std::size_t k = later_k_of(state.core); k != 0) visit(Solve{.k = k});
  export_state(state.core, visit);
  return false;
}

bool export_updates(const Database& database, const State& state,
                    const std::function<void(const Update&)>& visit) {
  if (state.core.log().first_edit == 0) {
    return export_all(database, state, [&](const AnyUpdate& update) {
      std::visit(
          [&]<class Kind>(const Kind& kind) {
            if constexpr (std::is_constructible_v<Update, Kind>) visit(kind);
          },
          update);
    });
  }
  if (const std::size_t k = later_k_of(state.core); k != 0 && state.core.has_first_problem())
    visit(Solve{.k = k});
  state.core.collection().for_each_element([&](const Element& element) { visit(Insert{element}); });
  return false;
}

Solution solution_at(const Database& database, const State& state, Sequence sequence,
                     std::string_view name, const std::optional<std::string>& group) {
  const engine::Core& core = state.core;
  const auto read = [&](const engine::Core& then) {
    return engine::SelectionReader(then, name, group).solution();
  };
  const Head& head = state.checkpoints.head();
  const auto refuse = [&](const std::string& cause) {
    throw Error(ErrorCode::no_history,
                fmt::format("the history does not reach update {}: {}", sequence, cause));
  };
  if (sequence == core.log().sequence) return read(core);
  if (sequence > core.log().sequence) {
    refuse(fmt::format("the last one is {}", core.log().sequence));
  }
  if (sequence >= head.log.sequence && !state.checkpoints.is_outdated()) {
    return read(State(database, core.problem(), core.resources(), sequence).core);
  }
  if (head.rebuilt) refuse("the structure has been built anew since");
  if (head.history_from > 1) {
    refuse(fmt::format("the earliest state that is left is after update {}", head.log.sequence));
  }
  engine::Core past(core.problem(), core.resources());
  read_whole_log(database, 1, sequence,
                 [&](const LoggedBatch& batch) { past.apply(batch.updates); });
  return read(past);
}

}  // namespace dynsub::storage
