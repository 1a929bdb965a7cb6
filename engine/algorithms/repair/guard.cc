#include "engine/algorithms/repair/guard.h"

#include <algorithm>

#include "engine/base/invariant.h"
#include "engine/constraints/table.h"

namespace dynsub::engine {

Guard::Guard(Context& context) : context_(context) {
  const bool monotone = is_monotone(context.problem);
  const bool has_matroid = needs_matroid(context.problem.constraint);
  if ((has_matroid && !monotone) || context.problem.constraint.budget) return;
  const AlgorithmEntry paper = has_matroid ? swapping_entry()
                               : monotone  ? buffered_levels_entry()
                                           : non_monotone_entry();
  name_ = paper.name;
  make_ = paper.make;
}

void Guard::call() {
  if (!is_possible()) return;
  // The update that calls it counts too, and must not be the one that dismisses it.
  updates_left_ = std::max(updates_left_, std::max<std::size_t>(context_.ground.size(), 1) + 1);
  if (algorithm_) return;
  algorithm_ = make_(context_);
  algorithm_->adopt(context_.ground.slots());
}

void Guard::insert(Slot slot) {
  if (!algorithm_) return;
  if (is_possible()) return algorithm_->insert(slot);
  algorithm_.reset();
  updates_left_ = 0;
}

void Guard::erase(Slot slot) {
  if (algorithm_) algorithm_->erase(slot);
}

void Guard::end_update() {
  if (!algorithm_) return;
  if (--updates_left_ == 0) {
    algorithm_.reset();
  } else {
    algorithm_->publish();
  }
}

void Guard::transfer(const Archive& archive) {
  archive.section(Family::levels, "guard", updates_left_);
  if (updates_left_ == 0) return;
  invariant(make_ != nullptr, "only a problem that has a guard is guarded");
  if (archive.loading()) algorithm_ = make_(context_);
  algorithm_->transfer(archive.scope("guard"));
}

}  // namespace dynsub::engine
