#include "storage/salvage/best_state.h"

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <utility>

#include "engine/ground/collection.h"
#include "storage/salvage/known_definitions.h"

namespace dynsub::storage {
namespace {

// Returns false if `attempt` met damage.
template <class Attempt>
bool succeeds(Attempt attempt) {
  try {
    attempt();
    return true;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::damaged) throw;
    return false;
  }
}

class StateSearch {
 public:
  StateSearch(const Database& database, const Problem& problem, engine::Resources resources)
      : database_(database),
        problem_(problem),
        resources_(std::move(resources)),
        newest_in_tables_(newest_element()) {}

  void try_checkpoint() {
    const auto head = read_head();
    if (!head) return;
    best_.last_known = std::max(best_.last_known, head->log.sequence);
    const Sequence last = end_of_run(head->log.sequence + 1);
    if (best_.state && reached() >= last && !best_.state->recovery.rebuilt) return;
    if (succeeds([&] { keep(std::make_unique<State>(database_, problem_, resources_, last)); }))
      return;
    if (best_.state && reached() >= last) return;
    if (BestState rebuilt = from_elements(*head); rebuilt.is_exact)
      keep(std::move(rebuilt.state), rebuilt.missing_selections);
  }

  void try_seed() {
    const Sequence last = end_of_run(1);
    if (best_.state && (reached() > last || (reached() == last && !best_.state->recovery.rebuilt)))
      return;
    auto state = std::make_unique<State>(problem_, resources_);
    read_log(database_, 1, last, [&](const LoggedBatch& batch) { state->apply(batch); });
    keep(std::move(state));
  }

  BestState finish() {
    const Sequence newest = newest_element();
    const Sequence last_batch = key_number(database_.last_key(Column::log).value_or(""));
    const Sequence last_known =
        std::max({best_.last_known, newest, last_batch > 0 ? end_of_run(last_batch) : 0});
    const auto head = read_head();
    // Elements from past a hole in the log are no reason to give up a state that is proven.
    if (reached() < newest_in_tables_ ||
        (reached() == 0 && (newest > 0 || (head && head->log.sequence > 0)))) {
      const bool is_head_current = head && end_of_run(head->log.sequence + 1) >= newest;
      best_ = from_elements(is_head_current ? *head : head_by_guess(newest));
    }
    best_.last_known = last_known;
    const Sequence first = best_.state->checkpoints.head().history_from;
    best_.history_from = end_of_run(first) >= reached() ? first : reached() + 1;
    return std::move(best_);
  }

 private:
  [[nodiscard]] Sequence reached() const { return best_.state->core.log().sequence; }
  // The last update that an element's record shows.
  [[nodiscard]] Sequence newest_element() const {
    Sequence newest = 0;
    for_each_record([&](const ElementKey& key, std::string_view /*record*/) {
      newest = std::max({newest, engine::LogCounters::update_of(key.version), key.checkpoint});
    });
    return newest;
  }

  template <class Visit>
  void for_each_record(Visit visit) const {
    database_.scan(Column::elements, {}, [&](std::string_view key, std::string_view record) {
      resources_.monitor.check();
      visit(ElementKey::of(key), record);
      return true;
    });
  }
  void keep(std::unique_ptr<State> state, std::uint64_t missing_selections = 0) {
    best_.state = std::move(state);
    best_.missing_selections = missing_selections;
  }

  [[nodiscard]] std::optional<Head> read_head() const {
    std::optional<Head> head;
    succeeds([&] { head = read_meta<Head>(database_, checkpoint_key); });
    return head;
  }

  // The last update that the log reaches from `first` on without a gap.
  [[nodiscard]] Sequence end_of_run(Sequence first) const {
    Sequence last = first - 1;
    succeeds([&] {
      read_log(
          database_, first, end_of_log,
          [&](const LoggedBatch& batch) { last += batch.updates.size(); }, resources_.monitor);
    });
    return last;
  }

  // Any place will do from which the log runs on past the newest element: an element that is
  // already gone would be deleted again.
  [[nodiscard]] Head head_by_guess(Sequence newest) const {
    Head head;
    head.log.sequence = newest;
    head.marks = Marks::lost();
    for_each_record([&](const ElementKey& key, std::string_view /*record*/) {
      const bool is_doubled = key.version >= engine::LogCounters::first_doubled;
      const Sequence edit =
          is_doubled ? engine::LogCounters::update_of(key.version) : key.checkpoint;
      if (edit != 0 && (head.log.first_edit == 0 || edit < head.log.first_edit))
        head.log.first_edit = edit;
    });
    database_.scan(Column::log, number_key(newest + 1),
                   [&](std::string_view key, std::string_view) {
                     head.log.sequence = key_number(key) - 1;
                     return false;
                   });
    head.history_from = head.log.sequence + 1;
    return head;
  }

  // Builds the structure anew from the elements as of `head`, and redoes the log after it. What the
  // log still holds from before it is redone too, which mends the newer records of elements.
  [[nodiscard]] BestState from_elements(Head head) const {
    const Sequence checkpoint = head.log.sequence;
    const bool are_whole =
        head.log.first_edit != 0 && readable_records() == head.tally(Column::elements);
    const Sequence first = !are_whole && end_of_run(head.history_from) >= checkpoint
                               ? head.history_from
                               : checkpoint + 1;
    BestState result{.state = std::make_unique<State>(problem_, resources_)};
    State& state = *result.state;
    const engine::Collection& collection = state.core.collection();
    restore_elements_before(first, state.core);
    KnownDefinitions definitions(database_, problem_, head, first);
    definitions.suspend(state.core);
    state.core.rebuild({.sequence = first - 1,
                        .dimensions = state.core.log().dimensions,
                        .first_edit = head.log.first_edit},
                       {});
    read_log(database_, first, checkpoint,
             [&](const LoggedBatch& batch) { redo(batch, state, /*defines=*/false); });
    result.missing_selections = definitions.restore(state.core);
    if (result.missing_selections > 0) head.counters.k = 0;  // It may be for another problem.

    Tally found;
    for (const engine::Handle handle : collection.handles()) {
      found.add(element_hash({collection.version(handle)}));
      head.log.dimensions = std::max(head.log.dimensions, collection.vector(handle).size());
    }
    head.log.first_edit = state.core.log().first_edit;
    const Tally expected = head.tally(Column::elements);
    const Sequence last = end_of_run(checkpoint + 1);
    result.is_exact = are_whole || found == expected;
    // After a later update, an element that is missing may have been deleted anyway.
    // An amended element may have several records.
    if (last == checkpoint && head.log.first_edit == 0)
      result.missing_elements = expected.count - std::min(expected.count, found.count);

    state.core.rebuild(head.log, head.counters);
    state.checkpoints.start(head.history_from, /*rebuilt=*/true);
    state.recovery.rebuilt = true;
    state.marks = head.marks;
    read_log(database_, checkpoint + 1, last, [&](const LoggedBatch& batch) {
      if (!redo(batch, state, /*defines=*/true)) result.is_exact = false;
    });
    return result;
  }

  // An update may not suit an element that lacks some of its past, or selections of which one is
  // lost. It then counts as a deletion of nothing. Returns whether the elements had all of theirs.
  static bool redo(const LoggedBatch& batch, State& state, bool defines) {
    const auto is_possible = [&](const AnyUpdate& update) {
      const engine::UpdateRef kind(update);
      if (kind.is_about_selections() && !defines) return false;
      const bool is_as_created =
          state.core.has_first_problem() && state.core.selections().by_name().size() == 1;
      try {
        if (kind.is_edit() || !is_as_created) state.core.validate({&update, 1}, /*strict=*/false);
        return true;
      } catch (const Error& error) {
        if (error.code() != ErrorCode::invalid_update) throw;
        return false;
      }
    };
    const Update nothing = Erase{};
    bool is_whole = true;
    for (const AnyUpdate& update : batch.updates) {
      const bool applies = is_possible(update);
      state.core.apply(applies ? engine::Updates(&update, 1) : engine::Updates(&nothing, 1));
      is_whole = is_whole && (applies || engine::UpdateRef(update).is_about_selections() ||
                              std::holds_alternative<Solve>(update));
    }
    state.marks.set(batch.marks);
    return is_whole;
  }

  [[nodiscard]] Tally readable_records() const {
    Tally tally;
    ElementAssembler assembler;
    for_each_record([&](const ElementKey& key, std::string_view record) {
      if (succeeds([&] { assembler.add(key, record); })) tally.add(element_hash(key));
    });
    return tally;
  }

  // Each comes with as many of its deltas as follow without a gap.
  void restore_elements_before(Sequence end, engine::Core& core) const {
    std::map<std::string, LiveElement> latest;  // A lost deletion may have left an id twice.
    ElementAssembler assembler;
    const auto keep_element = [&] {
      if (std::exchange(assembler.chain(), {}).keys.empty()) return;
      LiveElement& kept = latest[assembler.element().element.id];
      kept = std::move(assembler.element());
    };
    for_each_record([&](const ElementKey& key, std::string_view record) {
      if (engine::LogCounters::update_of(key.version) >= end) return;
      if (key.is_whole) keep_element();
      succeeds([&] { assembler.add(key, record); });
    });
    keep_element();

    std::set<std::string> linked;
    for (const auto& [id, live] : latest) {
      for (std::size_t i = 0; i < live.origin.ties.size(); ++i) {
        if (live.origin.ties[i].is_link) linked.insert({id, live.element.items[i].name});
      }
    }
    for (; !latest.empty(); latest.erase(latest.begin())) {
      auto& [id, live] = *latest.begin();
      if (!live.origin.is_made_by_links || linked.contains(id))
        core.restore_element(live.element, live.origin, live.singleton);
    }
  }

  const Database& database_;
  const Problem& problem_;
  engine::Resources resources_;
  Sequence newest_in_tables_;
  BestState best_;
};

}  // namespace

BestState best_state(Remains& remains, const Problem& problem, engine::Resources resources) {
  StateSearch search(remains.database(), problem, std::move(resources));
  search.try_checkpoint();
  while (remains.add_checkpoints()) search.try_checkpoint();
  search.try_seed();
  return search.finish();
}

}  // namespace dynsub::storage
