#include "engine/core/coming_selections.h"

#include <memory>
#include <utility>

#include "dynsub/settings.h"
#include "engine/algorithms/table.h"
#include "engine/base/limits.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
#include "engine/core/form.h"
#include "engine/core/problem_checks.h"

namespace dynsub::engine {
namespace {

void check_definition(const Define& definition) {
  if (definition.name.empty()) refuse("the name of a selection is empty");
  check_name(definition.name, "name");
  try {
    require(!has_user_code(definition.problem),
            "a log cannot hold code, so only the first problem can have a custom objective or "
            "matroid");
    validate_problem(definition.problem);
  } catch (const Error& error) {
    refuse("in the selection {}, {}", quote(definition.name), error.what());
  }
}

}  // namespace

ComingSelections::ComingSelections(const Collection& collection, const Router& present,
                                   const Resources& resources)
    : collection_(collection), resources_(resources), present_(present) {
  for (const NamedSelection* selection : present.restricted()) models_.emplace_back(*selection);
}

void ComingSelections::define(const Define& definition, std::size_t position,
                              Rehearsal& rehearsal) {
  check_definition(definition);
  const NamedSelection* old = find(definition.name);
  if (old != nullptr && old != given_k_ && old->is_defined_by(definition.problem)) return;
  if (old != nullptr) remove(*old);
  if (size() >= limits::selections)
    refuse("there may be at most {} selections; use each-group", grouped(limits::selections));

  const NamedSelection& added = defined_.add(std::make_unique<NamedSelection>(
      collection_,
      Definition{collection_.log.sequence + position + 1, definition.name,
                 std::make_shared<Problem>(definition.problem)},
      resources_));
  const Collection& then = rehearsal.before(position);
  const std::vector<Handle> members = matching(then, added.filter());
  added.check().check_live(then, members, takes_given(added), describe(added), resources_.monitor);
  if (added.selector().model() != Model::any) models_.emplace_back(added, then, members);
}

void ComingSelections::drop(const Drop& drop) {
  const NamedSelection* old = find(drop.name);
  if (old == nullptr) refuse("{}", no_such_selection(drop.name, present_));
  remove(*old);
}

void ComingSelections::solve(const Solve& solve) {
  const NamedSelection* main = find(main_selection);
  if (main == nullptr) refuse("a solve is for the selection \"main\", which has been dropped");
  const Problem& problem = main->problem();
  if (!algorithm_of(problem).runs_greedy) {
    refuse("only the algorithm {} solves on request, and this is {}", Problem().algorithm,
           problem.algorithm);
  }
  if (!solve.k) return;
  if (problem.each_group) refuse("under each-group, a new k needs a new definition");
  Constraint constraint = problem.constraint;
  constraint.k = solve.k;
  try {
    validate_constraint(constraint);
  } catch (const Error& error) {
    refuse("{}", error.what());
  }
  if (solve.k != main->selector().structure().k) given_k_ = main;
}

std::string ComingSelections::describe(const NamedSelection& selection) const {
  if (selection.definition().number == 0 && size() == 1) return "";
  return "the selection " + quote(selection.name());
}

const NamedSelection* ComingSelections::find(std::string_view name) const {
  if (const NamedSelection* defined = defined_.find(name)) return defined;
  const NamedSelection* present = present_.find(name);
  return gone_.contains(present) ? nullptr : present;
}

std::size_t ComingSelections::size() const {
  return present_.by_name().size() - gone_.size() + defined_.by_name().size();
}

void ComingSelections::remove(const NamedSelection& selection) {
  std::erase_if(models_, [&](const ModelCheck& model) { return &model.selection() == &selection; });
  if (given_k_ == &selection) given_k_ = nullptr;
  if (defined_.find(selection.name()) == &selection) {
    defined_.remove(selection.name());
  } else {
    gone_.insert(&selection);
  }
}

}  // namespace dynsub::engine
