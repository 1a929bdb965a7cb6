#include "engine/algorithms/parts/exchange_set.h"

#include <algorithm>
#include <vector>

#include "engine/algorithms/parts/independent_set.h"
#include "engine/constraints/table.h"

namespace dynsub::engine {
namespace {

// Works for any matroid. The members are put in order when a test needs them.
class ExchangesInSequence final : public ExchangeOracle {
 public:
  ExchangesInSequence(Context& context, const RankedSet& members)
      : members_(members), sequence_(context) {}

  void add(const Ranked& /*member*/) override { is_current_ = false; }
  void rerank(const Ranked& /*before*/, const Ranked& /*now*/) override { is_current_ = false; }
  void remove(const Ranked& member) override {
    const auto held = sequence_.members();
    sequence_.truncate(std::ranges::find(held, member.slot) - held.begin());
    is_current_ = false;
  }

  bool allows(Slot slot) override { return allows_instead(slot, {}); }
  bool allows_instead(Slot slot, std::span<const Ranked> leavers) override {
    return all_but(leavers).allows(slot);
  }
  std::optional<Slot> room_for(Slot slot) override {
    const auto room = all_but({}).room_for(slot);
    if (!room) return std::nullopt;
    return *room < sequence_.size() ? sequence_.members()[*room] : no_slot;
  }

 private:
  const IndependentSet& all_but(std::span<const Ranked> leavers) {
    if (is_current_ && leavers.empty()) return sequence_;
    std::vector<Slot> slots;
    for (const Ranked& member : members_) {
      if (std::ranges::count(leavers, member.slot, &Ranked::slot) == 0)
        slots.push_back(member.slot);
    }
    sequence_.assign(slots);
    is_current_ = leavers.empty();
    return sequence_;
  }

  const RankedSet& members_;
  IndependentSet sequence_;
  bool is_current_ = true;
};

}  // namespace

ExchangeSet::ExchangeSet(Context& context, Use use, const Constraint* constraint)
    : context_(context) {
  if (constraint == nullptr) constraint = &context.problem.constraint;
  limit_ = constraint->k.value_or(SIZE_MAX);
  const ConstraintEntry* kind = kind_of(*constraint);
  if (kind == nullptr) return;
  is_matroid_ = kind->is_matroid;
  is_simple_ = kind->is_simple;
  if (kind->make_exchanges == nullptr || (use == Use::swap_search && !is_simple_)) {
    oracle_ = std::make_unique<ExchangesInSequence>(context, members_);
  } else {
    oracle_ = kind->make_exchanges(*constraint, context.ground);
    queries_per_test_ = use == Use::repair && is_matroid_ ? 1 : 0;
  }
}

void ExchangeSet::add(const Ranked& member) {
  ++context_.steps;
  members_.insert(member);
  if (oracle_) oracle_->add(member);
}

bool ExchangeSet::remove(Slot slot) {
  const auto removed = members_.erase(slot);
  if (removed && oracle_) oracle_->remove(*removed);
  return removed.has_value();
}

void ExchangeSet::rerank(Slot member, double gain) {
  ++context_.steps;
  const Ranked before = members_.rerank(member, gain);
  if (oracle_) oracle_->rerank(before, {gain, before.precedence, member});
}

void ExchangeSet::assign(std::span<const Ranked> members) {
  while (oracle_ && members_.size() > 0) remove(members_.begin()->slot);
  members_.clear();
  for (const Ranked& member : members) add(member);
}

void ExchangeSet::follow_minimums() {
  const Constraint& constraint = context_.problem.constraint;
  oracle_ = kind_of(constraint)->make_exchanges(constraint, context_.ground);
  for (const Ranked& member : members_) oracle_->add(member);
}

bool ExchangeSet::has_room_for(Slot slot) const {
  return !is_at_size_limit() && (is_matroid_ || oracle_->allows(slot));
}

bool ExchangeSet::allows(Slot slot) const {
  if (is_at_size_limit()) return false;
  context_.count_queries(queries_per_test_);
  return !oracle_ || oracle_->allows(slot);
}

bool ExchangeSet::allows_instead(Slot slot, std::span<const Ranked> leavers) const {
  context_.count_queries(queries_per_test_);
  return !oracle_ || oracle_->allows_instead(slot, leavers);
}

std::optional<Slot> ExchangeSet::room_for(Slot slot) const {
  context_.count_queries(queries_per_test_);
  const std::optional<Slot> room = oracle_ ? oracle_->room_for(slot) : no_slot;
  return room == no_slot && !has_room_for(slot) ? members_.last().slot : room;
}

std::optional<Slot> ExchangeSet::weakest_replaceable_by(Slot slot) const {
  context_.count_queries(queries_per_test_);
  const std::optional<Slot> room = oracle_ ? oracle_->room_for(slot) : no_slot;
  if (room != no_slot) return room;
  if (!is_simple_) return members_.last().slot;
  constexpr std::size_t most_too_small = 64;
  std::size_t tries = is_matroid_ ? SIZE_MAX : most_too_small;
  for (auto member = members_.end(); member != members_.begin() && tries-- > 0;) {
    if (allows_instead(slot, {&*--member, 1})) return member->slot;
  }
  return std::nullopt;
}

const Ranked* ExchangeSet::weakest_spare() const {
  for (auto member = members_.end(); member != members_.begin();) {
    if (--member; !oracle_ || oracle_->can_spare(member->slot)) return &*member;
  }
  return nullptr;
}

}  // namespace dynsub::engine
