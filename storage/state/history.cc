#include "storage/state/history.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "engine/core/selection_reader.h"

namespace dynsub::storage {

namespace {

[[noreturn]] void refuse_to_reach(Sequence sequence, const std::string& cause) {
  throw Error(ErrorCode::no_history,
              fmt::format("the history does not reach update {}: {}", sequence, cause));
}

void export_range(const Database& database, Sequence first, Sequence last,
                  const std::function<void(const AnyUpdate&)>& visit) {
  read_whole_log(database, first, last, [&](const LoggedBatch& batch) {
    for (const AnyUpdate& update : batch.updates) visit(update);
  });
}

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

Sequence export_from(const Database& database, const StoreStatus& status, Sequence first,
                     Sequence last, const std::function<void(const AnyUpdate&)>& visit) {
  Sequence earliest = status.history_from;
  if (!database.followed.empty()) earliest = std::min(earliest, database.followed.begin()->first);
  if (first < earliest) refuse_to_reach(first, fmt::format("it begins with update {}", earliest));
  if (first - 1 > status.sequence)
    refuse_to_reach(first, fmt::format("the last one is {}", status.sequence));
  last = std::min(last, status.sequence);
  export_range(database, first, last, visit);
  return std::max(first, last + 1);
}

bool export_all(const Database& database, const State& state,
                const std::function<void(const AnyUpdate&)>& visit) {
  if (state.checkpoints.head().history_from == 1) {
    export_range(database, 1, state.core.log().sequence, visit);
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

std::unique_ptr<State> state_at(const Database& database, const State& state, Sequence sequence) {
  const engine::Core& core = state.core;
  const Head& head = state.checkpoints.head();
  const auto refuse = [&](const std::string& cause) { refuse_to_reach(sequence, cause); };
  if (sequence > core.log().sequence) {
    refuse(fmt::format("the last one is {}", core.log().sequence));
  }
  if (sequence >= head.log.sequence && !state.checkpoints.is_outdated())
    return std::make_unique<State>(database, core.problem(), core.resources(), sequence);
  if (head.rebuilt) refuse("the structure has been built anew since");
  if (head.history_from > 1) {
    refuse(fmt::format("the earliest state that is left is after update {}", head.log.sequence));
  }
  auto past = std::make_unique<State>(core.problem(), core.resources());
  read_whole_log(database, 1, sequence, [&](const LoggedBatch& batch) {
    past->apply(batch);
    past->feed.journal.moves.clear();
    past->feed.journal.forget_touches();
  });
  past->feed.restart(past->core);
  return past;
}

Solution solution_at(const Database& database, const State& state, Sequence sequence,
                     std::string_view name, const std::optional<std::string>& group) {
  const std::unique_ptr<State> past =
      sequence == state.core.log().sequence ? nullptr : state_at(database, state, sequence);
  return engine::SelectionReader((past ? *past : state).core, name, group).solution();
}

}  // namespace dynsub::storage
