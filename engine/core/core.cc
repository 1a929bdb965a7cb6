#include "engine/core/core.h"

#include <algorithm>
#include <utility>

#include "dynsub/settings.h"
#include "engine/algorithms/exemplars/points.h"
#include "engine/base/hash.h"
#include "engine/base/invariant.h"
#include "engine/core/problem_checks.h"
#include "engine/core/time_units.h"
#include "engine/core/validation.h"
#include "engine/ground/lookahead.h"

namespace dynsub::engine {
namespace {

bool is_primary(const NamedSelection& selection) {
  return selection.definition().number == 0 && is_about_all(selection.problem());
}

}  // namespace

Core::Core(Problem problem, Resources resources, const Selector::Maker& stand_in, Journal* journal)
    : resources_(std::move(resources)),
      journal_(journal),
      first_problem_(std::make_shared<Problem>(std::move(problem))),
      has_stand_in_(stand_in) {
  if (!stand_in) validate_problem(*first_problem_);
  has_user_code_ = engine::has_user_code(*first_problem_);
  const NamedSelection& main =
      router_.add(make_selection({0, main_selection, first_problem_}, stand_in));
  keeps_identities_ = main.selector().keeps_identities();
}

std::unique_ptr<NamedSelection> Core::make_selection(Definition definition,
                                                     const Selector::Maker& stand_in) {
  const Problem& problem = *definition.problem;
  if (!has_fixed_function(problem) && Points(similarity_of(problem.objective)).has_sketches())
    collection_->keep_sketches();
  return std::make_unique<NamedSelection>(*collection_, std::move(definition), resources_, journal_,
                                          stand_in);
}

const NamedSelection& Core::selection(std::string_view name) const {
  if (const NamedSelection* found = router_.find(name)) return *found;
  throw Error(ErrorCode::invalid_problem, no_such_selection(name, router_));
}

std::vector<std::string> Core::names() const {
  std::vector<std::string> all;
  for (const auto& entry : router_.by_name()) all.emplace_back(entry.first);
  return all;
}

bool Core::has_first_problem() const {
  const NamedSelection* main = router_.find(main_selection);
  return main != nullptr && main->definition().number == 0;
}

void Core::validate(Updates updates, bool strict, const Warn& warn) const {
  validate_batch(*collection_, router_, updates, strict, resources_);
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
  NamedSelection& main = *router_.find(main_selection);
  main.catch_up(matching(*collection_, main.filter()), selection, {});
  is_whole_ = true;
}

void Core::apply_all(Updates updates, const Monitor& solve_monitor) {
  is_whole_ = false;
  Lookahead lookahead(collection_->names(), updates);
  const bool is_batch = updates.size() > 1;
  // Work is done ahead only as far as the selections stay the same, and so suit the elements.
  for (std::size_t steady = 0; !updates.empty();) {
    while (steady < updates.size() && !updates[steady].is_about_selections()) ++steady;
    const std::size_t count = is_batch && steady > 0 ? prepare(updates.first(steady)) : 1;
    for (std::size_t i = 0; i < count; ++i) {
      lookahead.step();
      monitor_.count();
      apply_one(updates[i], solve_monitor);
      if (journal_ != nullptr) journal_->end_update();
    }
    updates = updates.from(count);
    steady -= std::min(steady, count);
  }
  if (collection_->is_mostly_vacant() && !has_stand_in_) give_back_memory();
  is_whole_ = true;
}

std::size_t Core::prepare(Updates coming) {
  for (NamedSelection* const selection : router_.about_all())
    coming = coming.first(selection->selector().prepare(coming));
  return coming.size();
}

void Core::apply_one(UpdateRef update, const Monitor& solve_monitor) {
  LogCounters& log = collection_->log;
  const LogCounters before = log;
  log.count(update.is_edit());
  log.history_hash = hash_update(update, log.history_hash);
  try {
    if (const auto* request = update.as<Solve>()) return solve(*request, solve_monitor);
    if (const auto* definition = update.as<Define>()) return define(*definition, solve_monitor);
  } catch (...) {
    log = before;
    static_cast<void>(prepare({}));  // Those updates will not come.
    throw;
  }
  if (const auto* drop = update.as<Drop>()) return replace(drop->name, nullptr);

  Editor(*collection_, *this).apply(update, keeps_identities_);
  // A deletion or an expiry that finds nothing still gives an algorithm a turn. For a part of the
  // collection, it is as if there were no other elements and no other updates.
  if (update.as<Erase>() != nullptr || update.as<Expire>() != nullptr) {
    for (NamedSelection* const selection : router_.about_all()) {
      if (!selection->is_touched()) touched_.push_back(selection);
      selection->give_turn();
    }
  }
  for (NamedSelection* const selection : touched_) queries_ += selection->publish();
  touched_.clear();
}

void Core::solve(const Solve& solve, const Monitor& monitor) {
  NamedSelection& main = *router_.find(main_selection);
  const std::uint64_t before = main.queries();
  main.solve(solve, monitor);
  queries_ += main.queries() - before;
}

// The same problem again changes nothing, so a service may state its selections at every start.
void Core::define(const Define& definition, const Monitor& monitor) {
  const NamedSelection* old = router_.find(definition.name);
  if (old != nullptr && old->is_defined_by(definition.problem)) return;
  auto selection = make_selection(
      {log().sequence, definition.name, std::make_shared<Problem>(definition.problem)});
  selection->catch_up(matching(*collection_, selection->filter()), {}, monitor);
  queries_ += selection->queries();
  replace(definition.name, std::move(selection));
}

// The new selection may be null. To the journal, all the old picks leave, and all the new enter.
void Core::replace(const std::string& name, std::unique_ptr<NamedSelection> selection) {
  if (journal_ != nullptr) {
    const NamedSelection* const old = router_.find(name);
    std::vector<Move> ending = old != nullptr ? old->first_moves() : std::vector<Move>();
    // Its groups come first, so an element leaves one of those before it enters the whole.
    if (!ending.empty()) std::rotate(ending.begin(), ending.begin() + 1, ending.end());
    for (Move& move : ending) {
      std::swap(move.entered, move.left);
      if (!move.group) move.event = Move::Event::dropped;
      journal_->add(std::move(move));
    }
    for (Move& move : selection ? selection->first_moves() : std::vector<Move>())
      journal_->add(std::move(move));
    journal_->note_definition(name);
  }
  selection ? void(router_.add(std::move(selection))) : router_.remove(name);
}

// `visit` must touch the selection.
template <class Visit>
void Core::touch_matching(Handle handle, Visit visit) {
  router_.for_each_match([&] { return Tags(*collection_, handle); },
                         [&](NamedSelection& selection) {
                           if (!selection.is_touched()) touched_.push_back(&selection);
                           visit(selection);
                         });
}

void Core::added(Handle handle) {
  touch_matching(handle, [&](NamedSelection& selection) { selection.touch(handle).added(handle); });
  if (observer_ != nullptr) observer_->added(handle);
}

void Core::removing(Handle handle) {
  touch_matching(handle, [&](NamedSelection& selection) { selection.remove(handle); });
  if (observer_ != nullptr) observer_->removing(handle);
}

// Other tags or another group may take the element out of a view here, and into one in `edited`.
void Core::editing(const Edit& edit) {
  std::optional<Tags> coming;
  if (edit.has(parts_of_tags)) coming.emplace(*collection_, edit.handle, edit.fields, edit.parts);
  touch_matching(edit.handle, [&](NamedSelection& selection) {
    if ((coming && !selection.filter().matches(*coming)) ||
        (selection.problem().each_group && edit.has(parts<&Element::group>)))
      return selection.remove(edit.handle);
    editing_.emplace_back(&selection.touch(edit.handle))->editing(edit);
  });
  if (observer_ != nullptr) observer_->editing(edit);
}

void Core::item_changed(Handle handle, const ItemChange& change) {
  for (Selector* const selector : editing_) selector->item_changed(change);
  if (observer_ != nullptr) observer_->item_changed(handle, change);
}

void Core::edited(const Edit& edit) {
  for (Selector* const selector : editing_) selector->edited(edit);
  editing_.clear();
  if (edit.has(parts_of_tags)) {
    touch_matching(edit.handle, [&](NamedSelection& selection) {
      Selector& selector = selection.touch(edit.handle);
      if (selector.view().slot_of(edit.handle) == no_slot) selector.added(edit.handle);
    });
  }
  if (observer_ != nullptr) observer_->edited(edit);
}

void Core::origin_changed(Handle handle, std::optional<std::uint32_t> position) {
  if (observer_ != nullptr) observer_->origin_changed(handle, position);
}

// Every table by handle, slot or name shrinks at once, by the path that reopening takes.
void Core::give_back_memory() {
  std::unique_ptr<Collection> fresh = collection_->copy(monitor_);
  if (collection_->sketches() != nullptr) fresh->keep_sketches();
  Router moved;
  for (const auto& [name, old] : router_.by_name())
    moved.add(std::make_unique<NamedSelection>(*fresh, *old));
  router_ = std::move(moved);
  collection_ = std::move(fresh);
}

void Core::check_invariants() const {
  collection_->check_invariants();
  Members all = members();
  for (const auto& [name, selection] : router_.by_name())
    selection->check_invariants(all[selection.get()]);
}

// One pass, which costs an element only the selections that it matches.
Core::Members Core::members() const {
  Members all;
  for (const Handle handle : collection_->handles()) {
    router_.for_each_match([&] { return Tags(*collection_, handle); },
                           [&](const NamedSelection& one) { all[&one].push_back(handle); });
  }
  return all;
}

const Selector* Core::primary() const {
  const auto about_all = router_.about_all();
  return !about_all.empty() && is_primary(*about_all.front()) ? &about_all.front()->selector()
                                                              : nullptr;
}

double Core::singleton(Handle handle) const {
  const Selector* const selector = primary();
  return selector == nullptr ? 0 : selector->singleton(handle);
}

Saved Core::save() const {
  Saved saved = primary() == nullptr ? Saved() : primary()->save();
  for (const auto& [name, selection] : router_.by_name()) {
    if (!is_primary(*selection)) selection->pack(saved.sections);
    if (name == main_selection) saved.counters.k = selection->selector().counters().k;
  }
  return saved;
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

void Core::restore_definition(Sequence number, UpdateRef update) {
  invariant(update.is_about_selections(), "a saved definition defines or drops");
  if (const auto* drop = update.as<Drop>()) return router_.remove(drop->name);
  const auto& [name, problem] = *update.as<Define>();
  router_.add(make_selection({number, name, std::make_shared<Problem>(problem)}));
}

// A replaced element is saved under its version, and so may have come after newer ones.
void Core::end_restoring(const LogCounters& log) {
  collection_->log = log;
  if (singletons_.empty()) return;
  collection_->end_restoring();
  if (primary() != nullptr) {
    Selector& selector = router_.find(main_selection)->selector();
    for (const Handle handle : collection_->handles())
      selector.restore_element(handle, singletons_[index(handle)]);
  }
  singletons_ = std::vector<double>();
}

Loading Core::restore(const LogCounters& log, Saved saved) {
  end_restoring(log);
  Loading loading;
  Members all = primary() != nullptr && router_.by_name().size() == 1 ? Members() : members();
  for (const auto& [name, selection] : router_.by_name()) {
    if (!is_primary(*selection)) loading += selection->unpack(all[selection.get()], saved.sections);
  }
  if (primary() != nullptr) {
    loading += router_.find(main_selection)->selector().restore(std::move(saved));
  } else {
    invariant(saved.sections == Sections(), "every saved section belongs to a selection");
  }
  return loading;
}

void Core::rebuild(const LogCounters& log, const Counters& counters) {
  end_restoring(log);
  for (const std::string& name : names()) router_.add(make_selection(selection(name).definition()));
  Members all = members();
  for (const auto& [name, fresh] : router_.by_name()) {
    if (name == main_selection)
      fresh->selector().rebuild(is_primary(*fresh) ? counters : Counters{.k = counters.k});
    fresh->catch_up(all[fresh.get()], {}, {});
  }
}

}  // namespace dynsub::engine
