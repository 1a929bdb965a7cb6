#include "engine/core/core.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>
#include <vector>

#include "dynsub/settings.h"
#include "engine/algorithms/context.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/algorithms/parts/completion.h"
#include "engine/algorithms/parts/independent_set.h"
#include "engine/algorithms/table.h"
#include "engine/base/hash.h"
#include "engine/base/invariant.h"
#include "engine/base/workers.h"
#include "engine/core/assignments.h"
#include "engine/core/report.h"
#include "engine/core/time_units.h"
#include "engine/core/validation.h"
#include "engine/ground/lookahead.h"

namespace dynsub::engine {

struct Core::State {
  State(const Problem& problem, const Resources& resources, Maker stand_in = {})
      : context(problem, resources),
        make(stand_in ? std::move(stand_in) : Maker(algorithm_of(problem).make)) {
    context.update_constraint();
    algorithm = make(context);
    if (has_fixed_function(problem)) nothing.emplace(context);
  }

  // Where the function changes, no value is worth keeping.
  [[nodiscard]] double singleton(Slot slot) const {
    return nothing && !context.ground.is_given(slot) ? nothing->gain(slot) : 0;
  }

  [[nodiscard]] std::vector<Sequence> chosen() const {
    std::vector<Sequence> sequences;
    for (const Slot slot : algorithm->selection())
      sequences.push_back(context.ground.sequence(slot));
    std::ranges::sort(sequences);
    return sequences;
  }

  void note_selection() {
    if (!context.group_candidates.is_empty()) published = chosen();
  }

  // Ends an update. An algorithm serves one constraint, so another takes over if that has changed.
  void publish(bool is_solve) {
    if (!context.update_constraint()) {
      const std::size_t changes = algorithm->publish();
      context.counters.changes += changes;
      if (changes > 0) note_selection();
      return;
    }
    const std::vector<Sequence> before = is_solve ? chosen() : published;
    std::unique_ptr<Algorithm> next = make(context);
    const std::vector<Slot> slots = context.ground.slots();
    is_solve ? next->adopt(slots) : next->take_over(slots, algorithm->selection());
    next->publish();
    algorithm = std::move(next);
    std::vector<Sequence> moved;
    std::ranges::set_symmetric_difference(before, chosen(), std::back_inserter(moved));
    context.counters.changes += moved.size();
    note_selection();
  }

  Context context;
  Maker make;
  std::optional<Chain> nothing;  // Stays empty: singleton values are gains against it.
  std::unique_ptr<Algorithm> algorithm;
  std::vector<Sequence> published;  // Only with minimums, which any update can change.
};

Core::Core(Problem problem, Resources resources, const Maker& stand_in)
    : problem_(std::move(problem)), resources_(std::move(resources)), has_stand_in_(stand_in) {
  if (!stand_in) validate_problem(problem_);
  state_ = std::make_unique<State>(problem_, resources_, stand_in);
}

Core::~Core() = default;

const Counters& Core::counters() const { return state_->context.counters; }
std::uint64_t Core::work() const { return counters().queries + state_->context.steps; }
const GroundSet& Core::ground() const { return state_->context.ground; }

std::uint32_t Core::revision() const {
  const AlgorithmEntry& algorithm = algorithm_of(problem_);
  return algorithm.revision +
         (algorithm.runs_greedy ? entry_of(problem_.objective).greedy_revision : 0);
}

void Core::validate(std::span<const Update> updates, bool strict, const Warn& warn) const {
  validate_batch(problem_, state_->context, *state_->algorithm, updates, strict);
  if (warn) check_time_units(ground(), updates, warn);
}

void Core::apply(std::span<const Update> updates, const Pulse& pulse) {
  Oracles* const oracles = updates.size() > 1 ? state_->context.oracles.get() : nullptr;
  Lookahead lookahead(ground(), updates);
  for (std::size_t expected = 0; !updates.empty(); updates = updates.subspan(1), --expected) {
    if (expected == 0)
      expected = oracles ? oracles->prepare(updates, counters().sequence + 1) : updates.size();
    lookahead.step();
    state_->context.pacemaker.count();
    const bool may_stop = pulse && std::holds_alternative<Solve>(updates.front());
    may_stop ? apply_solve(updates.front(), pulse) : apply_one(updates.front());
  }
  if (ground().is_mostly_vacant(counters().dimensions > 0) && !has_stand_in_) give_back_memory();
}

void Core::apply_one(const Update& update) {
  Counters& counters = state_->context.counters;
  ++counters.sequence;
  counters.history_hash = hash_update(update, counters.history_hash);
  const auto erase_id = [&](const Erase& deletion) {
    if (const Slot slot = ground().find(deletion.id); slot != no_slot) {
      erase(slot);
    } else {
      ++counters.absent_deletions;
    }
  };
  const auto erase_due = [&](const Expire& expire) {
    const GroundSet::Schedule& schedule = ground().schedule();
    while (!schedule.empty() && schedule.begin()->first.first <= expire.time) {
      erase(schedule.begin()->second);
    }
  };
  const auto solve_or_set_k = [&](const Solve& solve) {
    if (solve.k && solve.k != state_->context.problem.constraint.k) {
      counters.k = *solve.k;
    } else {
      state_->algorithm->solve(solve.replace);
    }
  };
  std::visit(Overloaded{[&](const Insert& insertion) { insert(insertion.element); }, erase_id,
                        erase_due, solve_or_set_k},
             update);
  state_->publish(std::holds_alternative<Solve>(update));
}

void Core::apply_solve(const Update& update, const Pulse& pulse) {
  Context& context = state_->context;
  const Counters before = context.counters;
  context.progress = [&](auto... /*stage*/) { pulse(); };
  try {
    apply_one(update);
  } catch (...) {
    context.counters = before;
    context.update_constraint();
    context.progress = {};
    throw;
  }
  context.progress = {};
}

void Core::insert(const Element& element) {
  Context& context = state_->context;
  if (const Slot replaced = ground().find(element.id); replaced != no_slot) erase(replaced);
  if (!element.vector.empty()) context.counters.dimensions = element.vector.size();
  const Slot slot = context.add(element, context.counters.sequence);
  context.ground.set_singleton(slot, state_->singleton(slot));
  state_->algorithm->insert(slot);
}

void Core::erase(Slot slot) {
  state_->algorithm->erase(slot);
  if (on_erase_) on_erase_(ground().sequence(slot));
  state_->context.remove(slot);
}

// Every table that is indexed by slot or name shrinks at once, by the path that reopening takes.
void Core::give_back_memory() {
  Sections sections = save();
  const auto old = std::exchange(state_, std::make_unique<State>(problem_, resources_));
  const GroundSet& old_ground = old->context.ground;
  Element element;
  for (const Slot slot : old_ground.slots()) {
    old_ground.read(slot, element);
    restore_element(element, old_ground.sequence(slot), old_ground.singleton(slot));
  }
  restore(old->context.counters, std::move(sections));
  state_->context.steps += old->context.steps;
}

Solution Core::solution() const {
  constexpr std::size_t cheap_to_certify = 50;  // Elements.
  return ground().size() <= cheap_to_certify && !has_user_code() ? certify({})
                                                                 : solution_with(std::nullopt);
}

Solution Core::certify(const StageProgress& progress) const {
  Workers workers(resources_.threads, progress);
  return solution_with(state_->algorithm->certify(workers));
}

Solution Core::solution_with(std::optional<double> certified_bound) const {
  const Algorithm& algorithm = *state_->algorithm;
  Claims claims{algorithm.value(), algorithm.upper_bound(), algorithm.guarantee(),
                algorithm.is_maximal(), algorithm.is_guarantee_expected()};
  if (certified_bound) claims.certify(*certified_bound);
  return report(state_->context, algorithm.selection(), claims);
}

Assignments Core::assignments(const StageProgress& progress) const {
  const Algorithm& algorithm = *state_->algorithm;
  return assign(state_->context, algorithm.selection(), progress, &algorithm);
}

std::vector<Slot> Core::selection() const { return state_->algorithm->selection(); }

bool Core::has_user_code() const {
  return is_user_code(problem_.objective) || has_user_matroid(problem_.constraint);
}

Structure Core::structure() const {
  Structure structure;
  structure.names = ground().names().size();
  structure.absent_deletions = counters().absent_deletions;
  structure.given = ground().given().size();
  structure.k = state_->context.problem.constraint.k;
  state_->algorithm->describe(structure);
  return structure;
}

void Core::check_invariants() const {
  Context& context = state_->context;
  const absl::Cleanup leave_no_trace = [&context, before = context.counters] {
    context.counters = before;
  };
  ground().check_invariants();
  for (const Slot slot : ground().slots()) {
    context.pacemaker.count();
    invariant(ground().singleton(slot) == state_->singleton(slot), "singleton values are true");
  }
  state_->algorithm->check_invariants();

  const std::vector<Slot> selection = state_->algorithm->selection();
  for (const Slot slot : selection) {
    invariant(ground().is_live(slot) && !ground().is_given(slot),
              "the selection is of live candidates");
  }
  invariant(is_independent(context, selection) && is_complete(context, selection),
            "the selection meets the constraint");
  if (has_fixed_function(problem_)) {
    Chain fresh(context);
    double magnitude = 0;
    for (const auto& entry : ground().given())
      magnitude += 1e-3 * std::abs(state_->nothing.value().gain(entry.second) -
                                   ground().score(entry.second));
    fresh.take_given();
    for (const Slot slot : selection) {
      magnitude += std::abs(fresh.push(slot)) + std::abs(ground().singleton(slot));
    }
    invariant(!(std::abs(fresh.value() - state_->algorithm->value()) > 1e-6 * magnitude),
              "the reported value is the selection's");
  }
}

Sections Core::save() const {
  Sections sections;
  state_->algorithm->transfer(Archive::saving_to(sections, ground()));
  return sections;
}

std::size_t Core::passing_words() const { return state_->algorithm->passing_words(); }

void Core::restore_element(const Element& element, Sequence sequence, double singleton) {
  restore_element(element, state_->context.ground.items_of(element), sequence, singleton);
}

void Core::restore_element(const Element& rest, ItemList items, Sequence sequence,
                           double singleton) {
  GroundSet& ground = state_->context.ground;
  state_->context.pacemaker.count();
  invariant(ground.find(rest.id) == no_slot, "no two live elements share an id");
  ground.set_singleton(state_->context.add(rest, items, sequence), singleton);
}

std::uint64_t Core::restore(const Counters& counters, Sections sections) {
  std::vector<Sequence> sequences(ground().size());
  for (std::size_t i = 0; i < sequences.size(); ++i) sequences[i] = ground().sequence(Slot(i));
  state_->context.counters.k = counters.k;
  if (state_->context.update_constraint()) state_->algorithm = state_->make(state_->context);
  state_->algorithm->transfer(Archive::loading_from(sections, sequences));
  state_->note_selection();
  invariant(sections == Sections(), "every saved section belongs to the algorithm");
  return std::exchange(state_->context.counters, counters).queries;
}

void Core::rebuild(const Counters& counters) {
  state_->context.counters = counters;
  state_->context.update_constraint();
  state_->algorithm = state_->make(state_->context);
  state_->algorithm->adopt(ground().slots());
  state_->context.counters.changes += state_->algorithm->publish();
  state_->note_selection();
}

}  // namespace dynsub::engine
