#include "storage/salvage/best_state.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/ground/collection.h"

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
    if (BestState rebuilt = from_elements(*head); rebuilt.is_exact) keep(std::move(rebuilt.state));
  }

  void try_seed() {
    const Sequence last = end_of_run(1);
    if (best_.state && (reached() > last || (reached() == last && !best_.state->recovery.rebuilt)))
      return;
    auto state = std::make_unique<State>(problem_, resources_);
    read_log(database_, 1, last, [&](const Batch& batch) { state->apply(batch); });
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
  [[nodiscard]] Sequence newest_element() const {
    return key_number(database_.last_key(Column::elements).value_or(""));
  }
  void keep(std::unique_ptr<State> state) { best_.state = std::move(state); }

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
          database_, first, end_of_log, [&](const Batch& batch) { last += batch.updates.size(); },
          resources_.monitor);
    });
    return last;
  }

  // Any place will do from which the log runs on past the newest element: an element that is
  // already gone would be deleted again.
  [[nodiscard]] Head head_by_guess(Sequence newest) const {
    Head head;
    head.log.sequence = newest;
    head.marks = Marks::lost();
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
    const Sequence first =
        end_of_run(head.history_from) >= checkpoint ? head.history_from : checkpoint + 1;
    BestState result{.state = std::make_unique<State>(problem_, resources_)};
    State& state = *result.state;
    restore_elements_before(first, state.core);
    if (first <= checkpoint) {
      state.core.rebuild({.sequence = first - 1, .dimensions = state.core.log().dimensions}, {});
      read_log(database_, first, checkpoint, [&](const Batch& batch) { state.apply(batch); });
    }
    Tally found;
    const engine::Collection& collection = state.core.collection();
    for (const engine::Handle handle : collection.handles()) {
      found.add(element_hash(collection.sequence(handle)));
      head.log.dimensions = std::max(head.log.dimensions, collection.vector(handle).size());
    }
    const Tally expected = head.tally(Column::elements);
    const Sequence last = end_of_run(checkpoint + 1);
    result.is_exact = found == expected;
    // After a later update, an element that is missing may have been deleted anyway.
    if (last == checkpoint)
      result.missing_elements = expected.count - std::min(expected.count, found.count);

    state.core.rebuild(head.log, head.counters);
    state.checkpoints = Checkpoints(head.history_from, /*rebuilt=*/true);
    state.recovery.rebuilt = true;
    state.marks = head.marks;
    read_log(database_, checkpoint + 1, last, [&](const Batch& batch) { state.apply(batch); });
    return result;
  }

  void restore_elements_before(Sequence end, engine::Core& core) const {
    Codec codec;
    LiveElement live;
    std::map<std::string, Sequence> latest;  // A lost deletion may have left an id twice.
    for (const bool is_first_pass : {true, false}) {
      database_.scan(Column::elements, {}, [&](std::string_view key, std::string_view record) {
        resources_.monitor.check();
        const Sequence sequence = key_number(key);
        if (sequence >= end) return false;
        if (!succeeds([&] { codec.decode({Column::elements, key}, record, live); })) return true;
        if (is_first_pass) {
          latest[live.element.id] = sequence;
        } else if (latest.at(live.element.id) == sequence) {
          core.restore_element(live.element, sequence, live.singleton);
        }
        return true;
      });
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
