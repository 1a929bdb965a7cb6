// A threshold in place of a constraint. It forbids no set, but says which are enough, so it has no
// oracles. algorithms/cover/ solves it.

#include "engine/base/refusals.h"
#include "engine/constraints/entry.h"

namespace dynsub::engine {

ConstraintEntry within_entry() {
  const auto check = [](const Constraint& constraint) {
    require(!constraint.k, "within decides how many are chosen, so it takes no k");
  };
  return {
      .noun = "within",
      .is_asked_for = [](const Constraint& constraint) { return constraint.within.has_value(); },
      .settings = {field_setting({.name = "within", .least = 0, .most = 1e30},
                                 &Constraint::within)},
      .make = nullptr,
      .check = check,
      .reads = 0,
      .is_matroid = false};
}

}  // namespace dynsub::engine
