#include "engine/algorithms/parts/independent_set.h"

#include <algorithm>

#include "engine/base/search.h"

namespace dynsub::engine {

IndependentSet::IndependentSet(Context& context)
    : context_(&context), limit_(context.problem.constraint.k.value_or(SIZE_MAX)) {
  const ConstraintEntry* kind = kind_of(context.problem.constraint);
  if (kind != nullptr && kind->make != nullptr) {
    oracle_ = kind->make(context.problem.constraint, context.ground);
    queries_per_test_ = kind->is_matroid ? 1 : 0;
  }
}

bool IndependentSet::allows(Slot slot, std::size_t length) const {
  if (length >= limit_) return false;
  if (!oracle_) return true;
  context_->count_queries(queries_per_test_);
  return oracle_->allows(slot, length);
}

std::optional<std::size_t> IndependentSet::room_for(Slot slot) const {
  const std::size_t longest = std::min(size(), limit_ - 1);
  if (allows(slot, longest)) return longest;
  const std::size_t refused =
      first_failing(0, longest, [&](std::size_t length) { return allows(slot, length); });
  if (refused == 0) return std::nullopt;
  return refused - 1;
}

void IndependentSet::push(Slot slot) {
  ++context_->steps;
  if (oracle_) oracle_->push(slot);
  members_.push_back(slot);
}

void IndependentSet::truncate(std::size_t length) {
  if (length >= size()) return;
  if (oracle_) oracle_->truncate(length);
  members_.resize(length);
}

void IndependentSet::assign(std::span<const Slot> slots) {
  truncate(static_cast<std::size_t>(std::ranges::mismatch(slots, members_).in1 - slots.begin()));
  for (const Slot slot : slots.subspan(size())) push(slot);
}

bool is_independent(Context& context, std::span<const Slot> slots) {
  IndependentSet set(context);
  for (const Slot slot : slots) {
    if (!set.allows(slot)) return false;
    set.push(slot);
  }
  return true;
}

}  // namespace dynsub::engine
