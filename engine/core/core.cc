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

void Core::validate(Updates updates, bool strict, const Warn& warn) const {
  validate_batch(*collection_, selectors_, updates, strict, resources_.monitor);
  if (warn) check_time_units(*collection_, updates, warn);
}

void Core::apply(Updates updates, const Progress& progress) {
  if (!progress) return apply_all(updates, {});
  constexpr std::size_t step = 16;
  std::size_t done = 0;
  const Monitor solve_monitor = Monitor::of_reports([&](auto... /*report*/) {
    is_whole_ = true;
    progress(done);
    is_whole_ = false;
  });
  while (done < updates.size()) {
    const auto next = updates.from(done).first(std::min(step, updates.size() - done));
    apply_all(next, solve_monitor);
    progress(done += next.size());
  }
}

void Core::start_from(std::span<const Update> insertions, std::span<const std::size_t> chosen) {
  is_whole_ = false;
  LogCounters& log = collection_->log;
  for (const Update& update : insertions) {
    const Element& element = std::get<Insert>(update).element;
    log.history_hash = hash_insertion(element, log.history_hash);
    collection_->add(element, ++log.sequence);
  }
  const std::vector<Handle> handles = collection_->handles();
  std::vector<Handle> selection(chosen.size());
  std::ranges::transform(chosen, selection.begin(), [&](std::size_t at) { return handles[at]; });
  for (const auto& selector : selectors_) selector->catch_up(selection);
  is_whole_ = true;
}

void Core::apply_all(Updates updates, const Monitor& solve_monitor) {
  is_whole_ = false;
  Lookahead lookahead(collection_->names(), updates);
  for (const bool is_batch = updates.size() > 1; !updates.empty();) {
    Updates prepared = updates;
    for (std::size_t i = 0; is_batch && i < selectors_.size(); ++i)
      prepared = prepared.first(selectors_[i]->prepare(prepared));
    for (std::size_t i = 0; i < prepared.size(); ++i) {
      lookahead.step();
      monitor_.count();
      apply_one(prepared[i], solve_monitor);
    }
    updates = updates.from(prepared.size());
  }
  if (collection_->is_mostly_vacant() && !has_stand_in_) give_back_memory();
  is_whole_ = true;
}

void Core::apply_one(UpdateRef update, const Monitor& solve_monitor) {
  LogCounters& log = collection_->log;
  const LogCounters before = log;
  ++log.sequence;
  log.history_hash = hash_update(update, log.history_hash);
  if (log.first_edit == 0 && update.is_edit()) log.first_edit = log.sequence;
  if (const auto* solve = update.as<Solve>()) {
    try {
      return selectors_.front()->solve(*solve, solve_monitor);
    } catch (...) {
      log = before;
      for (const auto& selector : selectors_)
        selector->prepare({});  // Those updates will not come.
      throw;
    }
  }
  Editor editor(*collection_, *this);
  update.visit(Overloaded{
      [&](const Insert& insert) { editor.insert(insert.element, selector().keeps_identities()); },
      [&](const Erase& erase) { editor.erase(erase); },
      [&](const Expire& expire) { editor.expire(expire.time); },
      [&](const Amend& amendment) { editor.amend(amendment); },
      [&](const Link& link) { editor.link(link); },
      [&](const Unlink& unlink) { editor.unlink(unlink); }, [](const Solve& /*solve*/) {}});
  // A deletion or an expiry that finds nothing still gives the algorithm a turn.
  const bool is_turn = update.as<Erase>() != nullptr || update.as<Expire>() != nullptr;
  for (const auto& selector : selectors_) selector->publish(is_turn);
}

template <class... Arguments>
void Core::tell(void (Listener::*event)(Arguments...),
                std::type_identity_t<Arguments>... arguments) {
  for (const auto& selector : selectors_) (*selector.*event)(arguments...);
  if (observer_ != nullptr) (observer_->*event)(arguments...);
}

void Core::added(Handle handle) { tell(&Listener::added, handle); }
void Core::removing(Handle handle) { tell(&Listener::removing, handle); }
void Core::editing(const Edit& edit) { tell(&Listener::editing, edit); }
void Core::item_changed(Handle handle, const ItemChange& change) {
  tell(&Listener::item_changed, handle, change);
}
void Core::edited(const Edit& edit) { tell(&Listener::edited, edit); }
void Core::origin_changed(Handle handle, std::optional<std::uint32_t> position) {
  tell(&Listener::origin_changed, handle, position);
}

// Every table by handle, slot or name shrinks at once, by the path that reopening takes.
void Core::give_back_memory() {
  auto fresh = std::make_unique<Collection>();
  Element element;
  Origin origin;
  ItemLister lister;
  for (const Handle handle : collection_->handles()) {
    monitor_.count();
    collection_->read(handle, element);
    collection_->read(handle, origin);
    lister.assign(element.items);
    fresh->restore(element, lister.list(), origin);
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

void Core::restore_element(const Element& element, const Origin& origin, double singleton) {
  ItemLister lister;
  lister.assign(element.items);
  restore_element(element, lister.list(), origin, singleton);
}

void Core::restore_element(const Element& rest, ItemList items, const Origin& origin,
                           double singleton) {
  monitor_.count();
  invariant(collection_->find(rest.id) == no_handle, "no two live elements share an id");
  collection_->restore(rest, items, origin);
  singletons_.push_back(singleton);
}

// A replaced element is saved under its version, and so may have come after newer ones.
void Core::end_restoring() {
  if (singletons_.empty()) return;
  collection_->end_restoring();
  for (const Handle handle : collection_->handles())
    selectors_.front()->restore_element(handle, singletons_[index(handle)]);
  singletons_ = std::vector<double>();
}

std::uint64_t Core::restore(const LogCounters& log, const Counters& counters, Sections sections) {
  end_restoring();
  collection_->log = log;
  return selectors_.front()->restore(counters, std::move(sections));
}

void Core::rebuild(const LogCounters& log, const Counters& counters) {
  end_restoring();
  collection_->log = log;
  selectors_.front()->rebuild(counters);
}

}  // namespace dynsub::engine
