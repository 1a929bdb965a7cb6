#include "engine/algorithms/context.h"

#include <utility>

#include "engine/algorithms/table.h"
#include "engine/constraints/table.h"
#include "engine/ground/filter.h"

namespace dynsub::engine {
namespace {

std::unique_ptr<Oracles> oracles_for(const Problem& problem, const View& ground,
                                     const Resources& resources) {
  if (!has_fixed_function(problem)) return nullptr;
  const AlgorithmEntry* algorithm = find_algorithm(problem.algorithm);
  const bool serves_greedy = algorithm != nullptr && algorithm->runs_greedy;
  return entry_of(problem.objective)
      .make({problem.objective, ground, resources, serves_greedy, problem.seed});
}

Parts parts_read_by(const Problem& problem) {
  Parts read = parts<&Element::score, &Element::given, &Element::expires>;
  if (!has_fixed_function(problem)) read |= parts<&Element::weight>;
  if (!problem.query.empty()) read |= parts<&Element::vector>;
  if (const ConstraintEntry* kind = kind_of(problem.constraint)) read |= kind->reads;
  for (const Objective& term : terms_of(problem.objective)) {
    const Payload payload = entry_of(term).payload;
    if (payload == Payload::anything) return ~Parts{0};
    if (payload == Payload::vector || payload == Payload::features) read |= parts<&Element::vector>;
    if (payload != Payload::vector && payload != Payload::nothing) read |= part_items;
  }
  return read;
}

}  // namespace

Context::Context(const Collection& collection, Problem given, Resources allowed)
    : Context(collection, std::make_unique<Problem>(std::move(given)), nullptr,
              std::move(allowed)) {}

Context::Context(const Collection& collection, const Problem* of_all_groups, Resources allowed)
    : Context(collection,
              !of_all_groups->constraint.at_least.empty()
                  ? std::make_unique<Problem>(*of_all_groups)
                  : nullptr,
              of_all_groups, std::move(allowed)) {}

Context::Context(const Collection& collection, std::unique_ptr<Problem> own, const Problem* shared,
                 Resources allowed)
    : own_problem_(std::move(own)),
      problem(own_problem_ ? *own_problem_ : *shared),
      knapsack(usual_knapsack(problem.constraint)),
      resources(std::move(allowed)),
      ground(collection, /*is_part=*/!is_about_all(problem)),
      oracles(oracles_for(problem, ground, resources)),
      read_parts_(parts_read_by(problem)) {}

Slot Context::add(Handle handle) {
  const Slot slot = ground.add(handle);
  if (values_.size() == index(slot)) values_.emplace_back();
  rescore(slot);
  if (!group_candidates.is_empty()) group_candidates.add(ground, slot);
  return slot;
}

void Context::rescore(Slot slot) {
  double& score = values_[index(slot)].score = ground.field<&Element::score>(slot);
  if (std::vector<float> scratch; relevance_.matters())
    score += relevance_.of(ground.collection().vector(ground.handle(slot), &scratch));
}

// User code holds on to the elements, so it must let go of one for any change.
Amendment Context::describe(Slot slot, const Edit& edit) const {
  Parts followed = parts<&Element::score, &Element::expires>;
  if (oracles && oracles->is_itemwise() && !edit.is_insertion) followed |= part_items;
  const Parts read = edit.parts & read_parts_;
  return {slot, read, (read & ~followed) == 0 && read_parts_ != ~Parts{0}, score(slot)};
}

void Context::unindex(Slot slot) {
  if (!group_candidates.is_empty()) group_candidates.remove(ground, slot);
  ground.unindex(slot);
}

void Context::reindex(Slot slot, bool rescores) {
  ground.reindex(slot);
  if (rescores) rescore(slot);
  if (!group_candidates.is_empty()) group_candidates.add(ground, slot);
}

void Context::add_all(std::span<const Handle> handles) {
  for (const Handle handle : handles) {
    monitor.count();
    add(handle);
  }
  update_constraint();
}

void Context::remove(Slot slot) {
  if (!group_candidates.is_empty()) group_candidates.remove(ground, slot);
  values_[index(slot)] = {};
  ground.remove(slot);
}

bool Context::update_constraint() {
  if (!own_problem_) return false;
  Constraint& constraint = own_problem_->constraint;
  const bool has_other_minimums = group_candidates.update(constraint.at_least);
  const std::size_t limit = counters.k != 0 ? counters.k : stated_k_.value_or(0);  // 0 is none.
  if (limit == constraint.k.value_or(0)) return has_other_minimums;
  constraint.k = limit != 0 ? std::optional(limit) : std::nullopt;
  knapsack = usual_knapsack(constraint);
  return true;
}

}  // namespace dynsub::engine
