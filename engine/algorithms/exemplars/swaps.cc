#include "engine/algorithms/exemplars/swaps.h"

#include <algorithm>
#include <cstdint>

#include "engine/base/lasting.h"

namespace dynsub::engine {

Seats::Seats(Context& context)
    : constraint_(context.problem.constraint),
      ground_(context.ground),
      limit_(constraint_.k.value_or(SIZE_MAX)),
      has_groups_(has_quotas(constraint_) || has_minimums(constraint_)),
      reserved_(sum_of_minimums(constraint_)),
      budget_tracker_(constraint_) {
  if (needs_matroid(constraint_) && !has_groups_) matroid_.emplace(context);
}

void Seats::add(Slot slot, Sequence rank, double worth) {
  if (reserved_ > 0 && surplus_of(slot) < 0) --reserved_;
  const Seat seat = seats_[slot] = {worth, rank, slot};
  order_.insert(seat);
  if (has_groups_) groups_[ground_.group(slot)].insert(seat);
  if (budget_tracker_.has_budget()) budget_tracker_.add(ground_.size_of(slot));
  has_all_ = false;
}

void Seats::remove(Slot slot) {
  const Seat seat = seats_.extract(slot).mapped();
  order_.erase(seat);
  if (matroid_) matroid_->truncate(0);  // An oracle may hold only live elements.
  if (budget_tracker_.has_budget()) budget_tracker_.remove(ground_.size_of(slot));
  has_all_ = false;
  if (!has_groups_) return;
  if (surplus_of(slot) <= 0) ++reserved_;
  const auto group = groups_.find(ground_.group(slot));
  group->second.erase(seat);
  if (group->second.empty()) groups_.erase(group);
}

void Seats::set_worth(Slot slot, double worth) {
  Seat& seat = seats_.at(slot);
  const auto reorder = [&](Order& order) {
    order.erase(seat);
    order.insert({worth, seat.rank, slot});
  };
  reorder(order_);
  if (has_groups_) reorder(groups_.at(ground_.group(slot)));
  seat.worth = worth;
}

void Seats::loosen_quotas() {
  is_loose_ = has_quotas(constraint_);
  if (is_loose_) limit_ = size();
}

std::vector<Slot> Seats::restore_quotas() {
  is_loose_ = false;
  limit_ = constraint_.k.value_or(SIZE_MAX);
  std::vector<Slot> surplus;
  for (const auto& [name, members] : groups_) {
    if (members.size() > quota_of(constraint_, ground_.names().text(name)))
      surplus.push_back(members.begin()->slot);
  }
  std::ranges::sort(surplus, {}, [&](Slot slot) { return seats_.at(slot).rank; });
  return surplus;
}

bool Seats::allows(Slot candidate) {
  if (is_at_size_limit() || !can_afford(candidate)) return false;
  if (size() + reserved_ >= limit_ && surplus_of(candidate) >= 0) return false;
  if (!matroid_) return full_group_of(candidate) == nullptr;
  if (!has_all_) line_up();
  return matroid_->allows(candidate);
}

std::optional<Departure> Seats::weakest() const {
  for (const Seat& seat : order_) {
    if (surplus_of(seat.slot) > 0) return Departure{seat.slot, seat.worth};
  }
  return std::nullopt;
}

std::ptrdiff_t Seats::surplus_of(Slot slot) const {
  if (!has_minimums(constraint_)) return 1;
  const Name name = ground_.group(slot);
  const auto group = groups_.find(name);
  return (group == groups_.end() ? 0 : std::ssize(group->second)) -
         static_cast<std::ptrdiff_t>(minimum_of(constraint_, ground_.names().text(name)));
}

bool Seats::can_afford(Slot candidate, Slot out) const {
  return !budget_tracker_.has_budget() ||
         budget_tracker_.fits(ground_.size_of(candidate),
                              out == no_slot ? 0 : ground_.size_of(out));
}

std::optional<Move> Seats::best_move(Slot candidate, double gain, std::span<const Departure> nearby,
                                     double least) {
  std::optional<Move> best;
  const auto would_win = [&](double cost) { return gain - cost > (best ? best->gain : least); };
  if (would_win(0) && allows(candidate)) best = {no_slot, gain};
  if (!order_.empty() && would_win(order_.begin()->worth)) {
    const auto far = weakest_making_room_for(candidate);
    if (far && would_win(far->cost)) best = {far->exemplar, gain - far->cost};
  }
  for (const Departure& departure : nearby) {
    if (!would_win(departure.cost) || !allows_instead(candidate, departure.exemplar)) continue;
    best = {departure.exemplar, gain - departure.cost};
  }
  return best;
}

const Seats::Order* Seats::full_group_of(Slot candidate) const {
  static const auto& nobody = *lasting(Order());
  if (!has_quotas(constraint_)) return nullptr;
  const Name name = ground_.group(candidate);
  const auto group = groups_.find(name);
  const Order& members = group == groups_.end() ? nobody : group->second;
  const std::size_t quota = quota_of(constraint_, ground_.names().text(name));
  return members.size() < quota || (is_loose_ && quota > 0 && members.size() == quota) ? nullptr
                                                                                       : &members;
}

std::optional<Departure> Seats::weakest_making_room_for(Slot candidate) {
  if (matroid_) {
    line_up();
    const auto room = matroid_->room_for(candidate);
    if (!room) return std::nullopt;
    const Slot out = matroid_->members()[std::min(*room, size() - 1)];
    return Departure{out, seats_.at(out).worth};
  }
  const Order* group = full_group_of(candidate);
  constexpr std::size_t most_too_small = 64;
  std::size_t tries = budget_tracker_.has_budget() ? most_too_small : SIZE_MAX;
  for (const Seat& seat : group == nullptr ? order_ : *group) {
    if (allows_instead(candidate, seat.slot)) return Departure{seat.slot, seat.worth};
    if (--tries == 0) break;
  }
  return std::nullopt;
}

bool Seats::allows_instead(Slot candidate, Slot out) {
  if (!matroid_ && !has_groups_) return can_afford(candidate, out);
  if (!matroid_) {
    return ground_.group(candidate) == ground_.group(out) ||
           (surplus_of(out) > 0 && full_group_of(candidate) == nullptr);
  }
  line_up(out);
  return matroid_->allows(candidate);
}

void Seats::line_up(Slot without) {
  std::vector<Slot> slots;
  for (auto seat = order_.rbegin(); seat != order_.rend(); ++seat) {
    if (seat->slot != without) slots.push_back(seat->slot);
  }
  if (matroid_) matroid_->assign(slots);
  has_all_ = without == no_slot;
}

}  // namespace dynsub::engine
