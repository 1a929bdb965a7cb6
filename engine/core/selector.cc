#include "engine/core/selector.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "engine/algorithms/bounds/tighten.h"
#include "engine/algorithms/parts/completion.h"
#include "engine/algorithms/parts/independent_set.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"
#include "engine/constraints/table.h"
#include "engine/core/assignments.h"
#include "engine/core/explain.h"
#include "engine/core/problem_checks.h"

namespace dynsub::engine {
namespace {

void transfer_own(const Archive& archive, Saved& saved, std::vector<double>& singletons) {
  auto& [queries, changes, streams, draws, k] = saved.counters;
  archive.section(Family::levels, "#", saved.revision, queries, changes, streams, draws, k,
                  singletons);
}

}  // namespace

Selector::Selector(const Collection& collection, const Problem& problem, const Resources& resources,
                   Maker stand_in)
    : problem_(problem),
      context_(problem.each_group ? Context(collection, &problem, resources)
                                  : Context(collection, problem, resources)),
      make_(stand_in ? std::move(stand_in) : Maker(algorithm_of(problem).make)) {
  context_.update_constraint();
  algorithm_ = make_(context_);
}

Selector::Selector(const Collection& collection, const Selector& old)
    : Selector(collection, old.problem_, old.context_.resources) {
  for (const Slot slot : old.view().slots())
    restore_element(collection.find(old.view().id_text(slot)), old.context_.singleton(slot));
  restore(old.save());
  context_.steps += old.context_.steps;
}

void Selector::added(Handle handle) {
  const Slot slot = context_.add(handle);
  context_.set_singleton(slot, singletons_.measure(slot));
  algorithm_->insert(slot);
}

void Selector::removing(Handle handle) {
  const Slot slot = view().slot_of(handle);
  if (tracker_) tracker_->note_removal(slot);
  algorithm_->erase(slot);
  singletons_.forget(slot);
  context_.remove(slot);
}

void Selector::editing(const Edit& edit) {
  const Slot slot = view().slot_of(edit.handle);
  amendment_ = context_.describe(slot, edit);
  context_.returning = slot;
  algorithm_->begin_amendment(*amendment_);
  context_.returning = no_slot;
  context_.unindex(slot);
}

void Selector::item_changed(const ItemChange& change) {
  if (!amendment_ || !amendment_->is_in_place || !amendment_->has(part_items)) return;
  singletons_.note(amendment_->slot, change);
  algorithm_->amend_item(amendment_->slot, change);
}

void Selector::edited(const Edit& edit) {
  const Amendment amendment = std::exchange(amendment_, std::nullopt).value();
  context_.reindex(amendment.slot, edit.has(parts<&Element::score, &Element::vector>));
  if (amendment.has(~parts<&Element::expires>) || !amendment.is_in_place)
    context_.set_singleton(amendment.slot, singletons_.measure(amendment));
  algorithm_->end_amendment(amendment);
  if (tracker_ && edit.has(parts<&Element::score, &Element::vector, &Element::size>))
    tracker_->note_edit(amendment.slot);
}

void Selector::solve(const Solve& solve, const Monitor& monitor) {
  const Counters before = context_.counters;
  context_.monitor = context_.resources.monitor.with(monitor);
  const absl::Cleanup stop_reporting = [&] { context_.monitor = context_.resources.monitor; };
  try {
    if (solve.k && solve.k != context_.problem.constraint.k) {
      context_.counters.k = *solve.k;
    } else {
      algorithm_->solve(solve.replace);
    }
    end_update(/*is_solve=*/true);
  } catch (...) {
    context_.counters = before;
    context_.update_constraint();
    throw;
  }
}

// If the constraint has changed, and the algorithm cannot follow, another takes over.
void Selector::end_update(bool is_solve) {
  if (!context_.update_constraint() || (!is_solve && algorithm_->follow_minimums())) {
    const Moved moved = algorithm_->publish();
    context_.counters.changes += moved.count;
    if (moved.count > 0) note_selection();
    if (tracker_) tracker_->note(moved, *algorithm_);
    return;
  }
  const std::vector<Sequence> before = is_solve ? chosen() : published_;
  std::unique_ptr<Algorithm> next = make_(context_);
  is_solve ? next->adopt(view().slots()) : next->take_over(view().slots(), *algorithm_);
  next->publish();
  algorithm_ = std::move(next);
  std::vector<Sequence> moved;
  std::ranges::set_symmetric_difference(before, chosen(), std::back_inserter(moved));
  context_.counters.changes += moved.size();
  note_selection();
  if (tracker_) tracker_->note({.others = Moved::Others::unknown}, *algorithm_);
}

void Selector::track(std::optional<std::string> group) {
  tracker_ = std::make_unique<PickTracker>(context_, algorithm_->selection(), std::move(group));
}

void Selector::write(Journal& journal, const std::string& name) {
  journal.solves += std::exchange(context_.solves, 0);
  journal.sampled += std::exchange(context_.sampled, 0);
  if (tracker_) tracker_->write(journal, name, *algorithm_);
}

std::vector<Sequence> Selector::chosen() const {
  std::vector<Sequence> sequences;
  for (const Slot slot : algorithm_->selection()) sequences.push_back(view().sequence(slot));
  std::ranges::sort(sequences);
  return sequences;
}

void Selector::note_selection() {
  if (!context_.group_candidates.is_empty()) published_ = chosen();
}

std::size_t Selector::prepare(Updates coming) {
  if (!context_.oracles) return coming.size();
  return context_.oracles->prepare(coming, view().collection().log.sequence + 1);
}

bool Selector::is_cheap_to_certify() const {
  constexpr std::size_t most_elements = 50;
  return !context_.oracles && view().size() <= most_elements && !has_user_code(problem_);
}

Claims Selector::claims() const {
  return {algorithm_->value(),      algorithm_->upper_bound(),           algorithm_->guarantee(),
          algorithm_->is_maximal(), algorithm_->is_guarantee_expected(), algorithm_->estimate()};
}

Figures Selector::figures() const {
  Figures figures(context_, claims());
  figures.lacks_certificate = is_cheap_to_certify();
  return figures;
}

Picks Selector::picks() const {
  Picks picks;
  for (const Slot slot : algorithm_->selection())
    picks.emplace_back(context_, slot, algorithm_->precedence(slot).value_or(picks.size()));
  return picks;
}

Solution Selector::solution() const {
  return is_cheap_to_certify() ? certify({}) : report(context_, algorithm_->selection(), claims());
}

Solution Selector::certify(const Monitor& monitor) const {
  const std::vector<Slot> selection = algorithm_->selection();
  Claims all = claims();
  const std::optional<double> bound =
      can_tighten(context_.problem, Care::thorough)
          ? tighten(context_, selection, all.value, all.upper_bound.value_or(HUGE_VAL),
                    Care::thorough, monitor)
          : algorithm_->certify(monitor);
  if (bound) all.certify(*bound);
  return report(context_, selection, all);
}

Explanation Selector::explain(Handle handle, const Monitor& monitor) const {
  const absl::Cleanup leave_no_trace = [this, before = counters()] { context_.counters = before; };
  return engine::explain(context_, algorithm_->selection(), view().slot_of(handle), monitor);
}

Assignments Selector::assignments(const Monitor& monitor) const {
  return assign(context_, algorithm_->selection(), monitor,
                [&](Slot slot) { return algorithm_->served(slot); });
}

RankedSelection Selector::ranking(const Monitor& monitor) const {
  const absl::Cleanup leave_no_trace = [this, before = counters()] { context_.counters = before; };
  RankedSelection ranking;
  const auto append = [&](Slot slot, double gain) {
    ranking.ids.emplace_back(view().id_text(slot));
    ranking.gains.push_back(gain);
  };
  if (const auto ranked = algorithm_->rank(monitor)) {
    for (const Ranked& entry : *ranked) append(entry.slot, entry.gain);
    return ranking;
  }
  const std::vector<Slot> selection = algorithm_->selection();
  Monitor watcher = monitor;
  Chain chain(context_);
  chain.take_given();
  take_greedily(
      context_, selection, selection.size(), [&](Slot slot) { return chain.gain(slot); },
      [&](Slot slot, double /*gain*/) {
        watcher.report("ordering", chain.size(), selection.size());
        append(slot, chain.push(slot));
      });
  return ranking;
}

Structure Selector::structure() const {
  Structure structure;
  structure.names = view().names().size();
  structure.absent_deletions = view().collection().log.absent_deletions;
  structure.given = view().given().size();
  structure.k = context_.problem.constraint.k;
  algorithm_->describe(structure);
  return structure;
}

void Selector::check_invariants() const {
  const absl::Cleanup leave_no_trace = [this, before = counters()] { context_.counters = before; };
  for (const Slot slot : view().slots()) {
    context_.monitor.count();
    // An amended one may have been added up in another order.
    const double measured = singletons_.measure(slot);
    const double noise = 1e-9 * (std::abs(measured) + std::abs(context_.score(slot)));
    invariant(!(std::abs(context_.singleton(slot) - measured) > noise),
              "singleton values are true");
  }
  algorithm_->check_invariants();

  const std::vector<Slot> selection = algorithm_->selection();
  for (const Slot slot : selection) {
    invariant(view().is_live(slot) && !view().is_given(slot),
              "the selection is of live candidates");
  }
  invariant(is_independent(context_, selection) && count_missing(context_, selection) == 0,
            "the selection meets the constraint");
  invariant(!tracker_ || tracker_->agrees_with(selection), "the feed follows the selection");
  if (!context_.oracles) return;
  Chain fresh(context_);
  double magnitude = 0;
  for (const auto& entry : view().given())
    magnitude += 1e-3 * std::abs(fresh.gain(entry.second) - context_.score(entry.second));
  fresh.take_given();
  for (const Slot slot : selection)
    magnitude += std::abs(fresh.push(slot)) + std::abs(context_.singleton(slot));
  invariant(!(std::abs(fresh.value() - algorithm_->value()) > 1e-6 * magnitude),
            "the reported value is the selection's");
}

std::uint32_t Selector::revision(const Counters& counters) const {
  const AlgorithmEntry& entry = algorithm_of(problem_);
  return entry.revision_for != nullptr ? entry.revision_for(problem_, counters.k) : entry.revision;
}

Saved Selector::save() const {
  Saved saved{revision(counters()), counters(), {}};
  algorithm_->transfer(Archive::saving_to(saved.sections, view()));
  return saved;
}

Loading Selector::restore(Saved saved) {
  if (saved.revision != revision(saved.counters)) {
    rebuild(saved.counters);
    return {counters().queries - saved.counters.queries, /*has_rebuilt=*/true};
  }
  std::vector<Sequence> sequences(view().size());
  for (std::size_t i = 0; i < sequences.size(); ++i) sequences[i] = view().sequence(Slot(i));
  context_.counters.k = saved.counters.k;
  if (context_.update_constraint()) algorithm_ = make_(context_);
  algorithm_->transfer(Archive::loading_from(saved.sections, sequences));
  note_selection();
  invariant(saved.sections == Sections(), "every saved section belongs to the algorithm");
  return {std::exchange(context_.counters, saved.counters).queries};
}

Sections Selector::pack() const {
  Saved saved = save();
  std::vector<double> singletons;
  if (saves_singletons()) {
    for (const Slot slot : view().slots()) singletons.push_back(context_.singleton(slot));
  }
  transfer_own(Archive::saving_to(saved.sections, view()), saved, singletons);
  return std::move(saved.sections);
}

Loading Selector::unpack(std::span<const Handle> members, Sections sections) {
  Saved saved{.counters = {}, .sections = std::move(sections)};
  std::vector<double> singletons;
  transfer_own(Archive::loading_from(saved.sections, {}), saved, singletons);
  invariant(singletons.size() == (saves_singletons() ? members.size() : 0),
            "each member of a selection has its singleton value");
  for (std::size_t i = 0; i < members.size(); ++i) {
    context_.monitor.count();
    restore_element(members[i], singletons.empty() ? 0 : singletons[i]);
  }
  return restore(std::move(saved));
}

void Selector::rebuild(const Counters& counters, std::span<const Handle> selection) {
  context_.counters = counters;
  context_.update_constraint();
  algorithm_ = make_(context_);
  IndependentSet allowed(context_);
  for (const Handle handle : selection) {
    const Slot slot = view().slot_of(handle);
    if (slot != no_slot && !view().is_given(slot) && allowed.allows(slot)) allowed.push(slot);
  }
  allowed.size() == 0 ? algorithm_->adopt(view().slots())
                      : algorithm_->resume(view().slots(), allowed.members());
  context_.counters.changes += algorithm_->publish().count;
  note_selection();
}

void Selector::catch_up(std::span<const Handle> members, std::span<const Handle> selection,
                        const Monitor& monitor) {
  if (members.empty()) return;
  context_.monitor = context_.resources.monitor.with(monitor);
  for (const Handle handle : members) {
    if (view().size() % 1024 == 0)
      context_.monitor.report("valuing", view().size(), members.size());
    const Slot slot = context_.add(handle);
    context_.set_singleton(slot, singletons_.measure(slot));
  }
  rebuild(Counters(counters()), selection);
  context_.monitor = context_.resources.monitor;
}

}  // namespace dynsub::engine
