#include "engine/core/core.h"

#include <algorithm>
#include <utility>

#include "dynsub/settings.h"
#include "engine/base/hash.h"
#include "engine/base/invariant.h"
#include "engine/core/time_units.h"
#include "engine/ground/lookahead.h"

namespace dynsub::engine {

Core::Core(Problem problem, Resources resources, const Selector::Maker& stand_in)
    : resources_(std::move(resources)), has_stand_in_(stand_in) {
  if (!stand_in) validate_problem(problem);
  selectors_.push_back(std::make_unique<Selector>(
      *collection_, std::make_shared<Problem>(std::move(problem)), resources_, Filter(), stand_in));
}

std::size_t Core::add_selector(Problem problem, Filter filter) {
  validate_problem(problem);
  auto added = std::make_unique<Selector>(
      *collection_, std::make_shared<Problem>(std::move(problem)), resources_, std::move(filter));
  added->catch_up();
  selectors_.push_back(std::move(added));
  return selectors_.size() - 1;
}

void Core::validate(std::span<const Update> updates, bool strict, const Warn& warn) const {
  validate_batch(*collection_, selectors_, updates, strict, resources_.monitor);
  if (warn) check_time_units(collection_->schedule(), updates, warn);
}

void Core::apply(std::span<const Update> updates, const Progress& progress) {
  if (!progress) return apply_all(updates, {});
  constexpr std::size_t step = 16;
  std::size_t done = 0;
  const Monitor solve_monitor = Monitor::of_reports([&](auto... /*report*/) {
    is_whole_ = true;
    progress(done);
    is_whole_ = false;
  });
  while (done < updates.size()) {
    const auto next = updates.subspan(done, std::min(step, updates.size() - done));
    apply_all(next, solve_monitor);
    progress(done += next.size());
  }
}

void Core::apply_all(std::span<const Update> updates, const Monitor& solve_monitor) {
  is_whole_ = false;
  Lookahead lookahead(collection_->names(), updates);
  for (const bool is_batch = updates.size() > 1; !updates.empty();) {
    std::span<const Update> prepared = updates;
    for (std::size_t i = 0; is_batch && i < selectors_.size(); ++i)
      prepared = prepared.first(selectors_[i]->prepare(prepared));
    for (const Update& update : prepared) {
      lookahead.step();
      monitor_.count();
      apply_one(update, solve_monitor);
    }
    updates = updates.subspan(prepared.size());
  }
  if (collection_->is_mostly_vacant() && !has_stand_in_) give_back_memory();
  is_whole_ = true;
}

void Core::apply_one(const Update& update, const Monitor& solve_monitor) {
  LogCounters& log = collection_->log;
  const LogCounters before = log;
  ++log.sequence;
  log.history_hash = hash_update(update, log.history_hash);
  if (const auto* insert = std::get_if<Insert>(&update)) {
    if (const Handle old = collection_->find(insert->element.id); old != no_handle) erase(old);
    const Handle handle = collection_->add(insert->element, log.sequence);
    for (const auto& selector : selectors_) selector->insert(handle);
  } else if (const auto* deletion = std::get_if<Erase>(&update)) {
    const Handle handle = collection_->find(deletion->id);
    handle != no_handle ? erase(handle) : void(++log.absent_deletions);
  } else if (const auto* expire = std::get_if<Expire>(&update)) {
    const Schedule& schedule = collection_->schedule();
    while (!schedule.empty() && schedule.begin()->first.first <= expire->time)
      erase(schedule.begin()->second);
  } else {
    try {
      return selectors_.front()->solve(std::get<Solve>(update), solve_monitor);
    } catch (...) {
      log = before;
      for (const auto& selector : selectors_)
        selector->prepare({});  // Those updates will not come.
      throw;
    }
  }
  for (const auto& selector : selectors_) selector->publish();
}

void Core::erase(Handle handle) {
  for (const auto& selector : selectors_) selector->erase(handle);
  if (on_erase_) on_erase_(collection_->sequence(handle));
  collection_->remove(handle);
}

// Every table by handle, slot or name shrinks at once, by the path that reopening takes.
void Core::give_back_memory() {
  auto fresh = std::make_unique<Collection>();
  Element element;
  for (const Handle handle : collection_->handles()) {
    monitor_.count();
    collection_->read(handle, element);
    fresh->add(element, collection_->sequence(handle));
  }
  fresh->log = log();
  std::vector<std::unique_ptr<Selector>> moved;
  moved.reserve(selectors_.size());
  for (const auto& old : selectors_) moved.push_back(std::make_unique<Selector>(*fresh, *old));
  selectors_ = std::move(moved);
  collection_ = std::move(fresh);
}

void Core::check_invariants() const {
  collection_->check_invariants();
  for (const auto& selector : selectors_) selector->check_invariants();
}

void Core::restore_element(const Element& element, Sequence sequence, double singleton) {
  ItemLister lister;
  lister.assign(element.items);
  restore_element(element, lister.list(), sequence, singleton);
}

void Core::restore_element(const Element& rest, ItemList items, Sequence sequence,
                           double singleton) {
  monitor_.count();
  invariant(collection_->find(rest.id) == no_handle, "no two live elements share an id");
  selectors_.front()->restore_element(collection_->add(rest, items, sequence), singleton);
}

std::uint64_t Core::restore(const LogCounters& log, const Counters& counters, Sections sections) {
  collection_->log = log;
  return selectors_.front()->restore(counters, std::move(sections));
}

void Core::rebuild(const LogCounters& log, const Counters& counters) {
  collection_->log = log;
  selectors_.front()->rebuild(counters);
}

}  // namespace dynsub::engine
