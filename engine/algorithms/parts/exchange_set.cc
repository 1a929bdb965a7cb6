#include "engine/algorithms/parts/exchange_set.h"

#include <algorithm>
#include <limits>
#include <vector>

#include "engine/algorithms/parts/independent_set.h"

namespace dynsub::engine {
namespace {

// For a matroid that has no exchange oracle. The members are put in order when a test needs them.
class ExchangesInSequence final : public ExchangeOracle {
 public:
  ExchangesInSequence(Context& context, const RankedSet& members)
      : members_(members), sequence_(context) {}

  void add(const Ranked& /*member*/) override { is_current_ = false; }

  void remove(const Ranked& member) override {
    const auto held = sequence_.members();
    sequence_.truncate(std::ranges::find(held, member.slot) - held.begin());
    is_current_ = false;
  }

  void clear() override {
    sequence_.truncate(0);
    is_current_ = false;
  }

  bool allows(Slot slot) override { return sequence().allows(slot); }

  std::optional<Slot> room_for(Slot slot) override {
    const auto room = sequence().room_for(slot);
    if (!room) return std::nullopt;
    return *room < sequence_.size() ? sequence_.members()[*room] : no_slot;
  }

 private:
  const IndependentSet& sequence() {
    if (is_current_) return sequence_;
    std::vector<Slot> slots;
    slots.reserve(members_.size());
    for (const Ranked& member : members_) slots.push_back(member.slot);
    sequence_.assign(slots);
    is_current_ = true;
    return sequence_;
  }

  const RankedSet& members_;
  IndependentSet sequence_;
  bool is_current_ = true;
};

}  // namespace

ExchangeSet::ExchangeSet(Context& context)
    : context_(context),
      limit_(context.problem.constraint.k.value_or(std::numeric_limits<std::size_t>::max())) {
  const MatroidEntry* matroid = matroid_of(context.problem.constraint);
  if (matroid == nullptr) return;
  if (matroid->make_exchanges != nullptr) {
    oracle_ = matroid->make_exchanges(context.problem.constraint, context.ground);
  } else {
    oracle_ = std::make_unique<ExchangesInSequence>(context, members_);
    queries_per_test_ = 0;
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

void ExchangeSet::assign(std::span<const Ranked> members) {
  members_.clear();
  if (oracle_) oracle_->clear();
  for (const Ranked& member : members) add(member);
}

bool ExchangeSet::allows(Slot slot) const {
  if (is_at_size_limit()) return false;
  if (!oracle_) return true;
  context_.count_queries(queries_per_test_);
  return oracle_->allows(slot);
}

std::optional<Slot> ExchangeSet::room_for(Slot slot) const {
  std::optional<Slot> room = no_slot;
  if (oracle_) {
    context_.count_queries(queries_per_test_);
    room = oracle_->room_for(slot);
  }
  return room == no_slot && is_at_size_limit() ? members_.last().slot : room;
}

}  // namespace dynsub::engine
