// A swap here is judged by the set oracle, with two queries, for any objective. The swap searches
// of exemplars/ go by each point's best two similarities instead, and so stay apart.

#include "engine/algorithms/repair/selection.h"

#include <algorithm>
#include <utility>

#include "engine/algorithms/parts/completion.h"
#include "engine/algorithms/parts/improvement.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {

std::vector<Slot> Selection::members() const {
  std::vector<Ranked> in_order(allowed_.members().begin(), allowed_.members().end());
  std::ranges::sort(in_order, {}, &Ranked::precedence);
  std::vector<Slot> slots(in_order.size());
  std::ranges::transform(in_order, slots.begin(), &Ranked::slot);
  return slots;
}

// Each newcomer is one choice. Any other may have given a member that stays another place.
Moved Selection::take_changes() {
  Moved moved = moves_.take_all();
  const auto newcomers =
      std::ranges::count_if(moved.slots, [&](Slot slot) { return set_.contains(slot); });
  if (std::cmp_not_equal(choices_ - std::exchange(published_choices_, choices_), newcomers))
    moved.others = Moved::Others::reordered;
  return moved;
}

void Selection::consider(std::span<const Slot> slots, double value, bool must) {
  std::vector<Slot> passed_over(slots.begin(), slots.end());
  if (must || improves_on(value, value_)) {
    passed_over = members();
    for (const Slot slot : passed_over) moves_.note(slot);  // A member that stays moves twice.
    set_.assign(slots);
    value_ = set_.value();
    allowed_.assign({});
    measured_.clear();
    for (const Slot slot : slots) {
      moves_.note(slot);
      allowed_.add({context_.rate(slot, set_.loss(slot)), choices_++, slot});
      measured_.insert(slot);
      reserve_.erase(slot);
    }
    may_be_incomplete_ = true;
    complete();
  }
  for (const Slot slot : passed_over) {
    if (!set_.contains(slot)) keep_in_reserve(slot, set_.gain(slot));
  }
}

void Selection::approach(std::span<const Slot> slots, double value) {
  for (const Slot slot : slots) offer(slot);
  const double slack = context_.problem.tuning.tolerance / 4 * std::abs(value);
  if (improves_on(value - slack, value_)) consider(slots, value);
}

// Users see every change, so a member leaves only for a gain that is a part of the tolerance.
bool Selection::is_worth_a_change(double value) const {
  const double margin =
      context_.problem.tuning.tolerance * std::abs(value_) / static_cast<double>(size() + 3);
  return improves_on(value - margin, value_);
}

void Selection::set_reserve(std::span<const Ranked> spares) {
  lost_ = 0;
  reserve_.clear();
  for (const Ranked& spare : spares) {
    if (!set_.contains(spare.slot)) reserve_.put(spare.slot, context_.rate(spare.slot, spare.gain));
  }
}

// The reserve takes its pick of the first few times k in the ranking.
void Selection::restock(const Ranking& ranking) {
  lost_ = 0;
  Ranking::Reader reader(ranking);
  for (std::size_t read = 0; read < size() + reserve_room() && !reader.has_ended(); ++read) {
    ++context_.steps;
    const Slot slot = reader.take().slot;
    if (set_.contains(slot) || reserve_.spares().contains(slot)) continue;
    keep_in_reserve(slot, set_.gain(slot));
  }
}

void Selection::offer(Slot slot) {
  if (set_.contains(slot)) return;
  const double gain = set_.gain(slot);
  const auto room = room_for(slot);
  if (!room) return reserve_.erase(slot);
  if (*room != no_slot) {
    if (allowed_.is_matroid() ? try_swap(slot, allowed_.members().at(*room))
                              : try_exchange(slot, gain))
      return;
  } else if (is_worth_adding(slot, gain)) {
    return add(slot, gain);
  }
  keep_in_reserve(slot, gain);
}

// A gain is a difference of numbers as large as the singleton value, and may be rounding alone.
bool Selection::is_worth_adding(Slot slot, double gain) const {
  return gain > rounding * std::abs(context_.singleton(slot));
}

// It needs a better rate than the weakest member, or more value.
double Selection::bar(Slot slot) const {
  if (allowed_.has_room_for(slot)) return 0;
  if (size() == 0) return HUGE_VAL;
  const Ranked& weakest = allowed_.members().last();
  return weakest.gain * std::min(context_.cost(weakest.slot), context_.cost(slot));
}

// Losses are measured again only for whichever member looks weakest, until that one is current.
std::optional<Slot> Selection::room_for(Slot slot) {
  while (true) {
    const auto room = allowed_.room_for(slot);
    if (!room || *room == no_slot || !measured_.insert(*room)) return room;
    const Ranked before = allowed_.members().at(*room);
    const double loss = context_.rate(*room, set_.loss(*room));
    if (loss == before.gain) return room;
    allowed_.rerank(*room, loss);
    if (!(loss > before.gain)) return room;
  }
}

bool Selection::try_swap(Slot slot, Ranked weakest) {
  if (context_.singleton(slot) <= weakest.gain) return false;
  const double gain = set_.gain_without(slot, weakest.slot);
  const bool is_lesser_harm = weakest.gain < 0 && !context_.group_candidates.is_empty();
  if (!(is_lesser_harm || is_worth_adding(slot, gain)) ||
      !is_worth_a_change(value_ - weakest.gain + gain)) {
    return false;
  }
  remove(weakest.slot);
  add(slot, gain);
  keep_in_reserve(weakest.slot, weakest.gain);
  return true;
}

// Under a budget, several of the weakest may have to make room, and may leave some to spare.
bool Selection::try_exchange(Slot slot, double gain) {
  constexpr std::size_t most_leavers = 16;
  std::vector<Ranked> leavers;
  double loss = 0;
  for (auto member = allowed_.members().end();
       leavers.empty() || !allowed_.allows_instead(slot, leavers);) {
    const Ranked& leaver = leavers.emplace_back(*--member);
    loss += leaver.gain * context_.cost(leaver.slot);
    // Its gain rises when they leave, but seldom by much.
    if (loss >= 2 * gain || leavers.size() > most_leavers) return false;
  }
  for (const Ranked& leaver : leavers) set_.remove(leaver.slot);
  gain = set_.gain(slot);
  const bool wins = is_worth_adding(slot, gain) && is_worth_a_change(set_.value() + gain);
  for (const Ranked& leaver : leavers) set_.add(leaver.slot);
  if (!wins) return false;
  for (const Ranked& leaver : leavers) remove(leaver.slot);
  add(slot, gain);
  for (const Ranked& leaver : leavers)
    keep_in_reserve(leaver.slot, leaver.gain * context_.cost(leaver.slot));
  while (replace(leavers.front().slot) != no_slot) continue;
  return true;
}

std::vector<Slot> Selection::erase(Slot slot, const Ranking& ranking) {
  std::vector<Slot> replacements;
  if (set_.contains(slot)) {
    // A stream that deletes the best first would use the reserve up long before the next solve.
    if (++lost_ >= size() / 2 + 4) restock(ranking);
    remove(slot);
    may_be_incomplete_ = true;
    for (Slot replacement = replace(slot); replacement != no_slot; replacement = replace(slot))
      replacements.push_back(replacement);
  }
  reserve_.erase(slot);
  moves_.erase(slot, /*is_in_set=*/false);
  return replacements;
}

void Selection::amend_item(Slot slot, const ItemChange& change) {
  if (context_.ground.field<&Element::given>(slot)) {
    set_.amend_given(slot, change);
  } else {
    rise_ += set_.amend(slot, change);
  }
}

// Ranks follow the amendments, so an element is measured only when it may make a difference.
void Selection::end_amendment(const Amendment& amendment) {
  constexpr std::int64_t payment = 128;
  const Slot slot = amendment.slot;
  if (context_.ground.is_given(slot)) return note_new_value();
  allowance_ = std::min(allowance_ + payment, 1024 * payment);
  const double rise = std::exchange(rise_, 0) + (context_.score(slot) - amendment.old_score);
  const auto moved = [&](const Ranked& rank) {
    return context_.rate(slot, rank.gain * context_.cost(slot) + rise);
  };
  if (set_.contains(slot)) {
    set_.rescore(slot, amendment.old_score);
    note_new_value();
    if (rise != 0) allowed_.rerank(slot, moved(allowed_.members().at(slot)));
    if (rise < 0) challenge(slot);
  } else if (reserve_.spares().contains(slot)) {
    if (rise == 0) return;
    reserve_.put(slot, moved(reserve_.spares().at(slot)));
    const double gain = reserve_.spares().at(slot).gain * context_.cost(slot);
    if (rise > 0 && is_promising(slot, gain) && pay_for(slot)) offer(slot);
  } else if (rise > 0 && context_.singleton(slot) > bar(slot) && pay_for(slot)) {
    const double gain = set_.gain(slot);
    is_promising(slot, gain) && pay_for(slot) ? offer(slot) : keep_in_reserve(slot, gain);
  }
}

bool Selection::is_promising(Slot slot, double gain) const {
  return allowed_.has_room_for(slot) ||
         (size() > 0 && is_worth_a_change(value_ + gain - bar(slot)));
}

// An offer reads the element, and perhaps the weakest member. A large one may run into debt.
bool Selection::pay_for(Slot slot) {
  if (allowance_ < 0) return false;
  const Slot weakest = size() > 0 ? allowed_.members().last().slot : slot;
  allowance_ -= static_cast<std::int64_t>(context_.oracles->items_read(slot) +
                                          context_.oracles->items_read(weakest));
  return true;
}

void Selection::challenge(Slot member) {
  const double rank = allowed_.members().at(member).gain;
  if (rank < 0 && !is_monotone(context_.problem) && pay_for(member) && set_.loss(member) < 0 &&
      context_.group_candidates.is_empty()) {
    remove(member);
    while (replace(member) != no_slot) continue;
    return;
  }
  for (const Ranked& spare : reserve_.replacements_for(member, 1)) {
    if (!set_.contains(member)) return;
    const double lead = (spare.gain - rank) * context_.cost(member);
    if (is_worth_a_change(value_ + lead) && pay_for(spare.slot)) offer(spare.slot);
  }
}

void Selection::withdraw(Slot slot) {
  reserve_.erase(slot);
  if (!set_.contains(slot)) return;
  withdrawn_ = allowed_.members().at(slot);
  rivals_ = reserve_.replacements_for(slot, 1);
  remove(slot);
  may_be_incomplete_ = true;
}

void Selection::take_back(Slot slot) {
  const auto rank = std::exchange(withdrawn_, std::nullopt);
  const bool is_candidate = !context_.ground.is_given(slot);
  if (!rank) return is_candidate && context_.singleton(slot) > bar(slot) ? offer(slot) : void();
  const double gain = is_candidate && allowed_.allows(slot) ? set_.gain(slot) : -HUGE_VAL;
  if (gain >= 0) {
    add(slot, gain, rank->precedence);
    if (context_.rate(slot, gain) < rank->gain) challenge(slot);
  } else if (is_candidate) {
    offer(slot);
  }
  // Its old place may be free now, or some of the budget.
  for (const Ranked& rival : std::exchange(rivals_, {})) {
    if (!set_.contains(rival.slot) && allowed_.has_room_for(rival.slot)) offer(rival.slot);
  }
  if (gain < 0)
    while (replace(slot) != no_slot) continue;
}

void Selection::complete() {
  if (!std::exchange(may_be_incomplete_, false) || context_.group_candidates.is_empty()) return;
  // Where members can do harm, a poor one costs more than the look at a whole group.
  const CompletionPool pool =
      is_monotone(context_.problem) ? CompletionPool() : CompletionPool{.spares = SIZE_MAX};
  engine::complete(
      context_, members(), pool, [&](Slot slot) { return set_.gain(slot); },
      [&](Slot slot, double gain) { add(slot, gain); });
}

void Selection::add_given(Slot slot) {
  set_.add_given(slot);
  note_new_value();
}

void Selection::remove_given(Slot slot) {
  set_.remove_given(slot);
  note_new_value();
}

// Gains have risen by unknown amounts, so only the singleton values still bound them.
Slot Selection::replace(Slot leaver) {
  if (allowed_.is_at_size_limit()) return no_slot;
  // About one deletion in n/k hits a member, so this many tries cost each deletion a constant.
  constexpr std::size_t tries_per_deletion = 8;
  const View& ground = context_.ground;
  const std::size_t tries = tries_per_deletion * ground.size() / (size() + 1);
  Ranked best;
  double best_gain = 0;
  for (Ranked spare : reserve_.replacements_for(leaver, tries)) {
    ++context_.steps;
    if (context_.rate(spare.slot, context_.singleton(spare.slot)) <= best.gain ||
        !allowed_.has_room_for(spare.slot))
      continue;
    const double gain = set_.gain(spare.slot);
    const double before = std::exchange(spare.gain, context_.rate(spare.slot, gain));
    if (spare.gain != before) reserve_.put(spare.slot, spare.gain);
    if (!(spare < best) || !allowed_.allows(spare.slot)) continue;
    best = spare;
    best_gain = gain;
  }
  if (best.slot == no_slot || !is_worth_adding(best.slot, best_gain)) return no_slot;
  add(best.slot, best_gain);
  return best.slot;
}

void Selection::add(Slot slot, double gain, std::optional<std::uint64_t> place) {
  reserve_.erase(slot);
  set_.add(slot);
  allowed_.add({context_.rate(slot, gain), place ? *place : choices_++, slot});
  note_move(slot);
  measured_.insert(slot);
}

void Selection::remove(Slot slot) {
  set_.remove(slot);
  allowed_.remove(slot);
  note_move(slot);
}

void Selection::note_move(Slot slot) {
  note_new_value();
  moves_.note(slot);
}

void Selection::note_new_value() {
  value_ = set_.value();
  measured_.clear();
}

void Selection::keep_in_reserve(Slot slot, double gain) {
  const std::size_t room = reserve_room();
  const RankedSet& spares = reserve_.spares();
  if (spares.size() >= room && context_.rate(slot, gain) < spares.last().gain)
    return reserve_.erase(slot);
  reserve_.put(slot, context_.rate(slot, gain));
  reserve_.trim(room);
}

void Selection::transfer(const Archive& archive) {
  std::vector<Ranked> ranks(allowed_.members().begin(), allowed_.members().end());
  std::vector<Slot> measured(measured_.slots().begin(), measured_.slots().end());
  context_.ground.sort_by_insertion(measured);
  std::vector<Ranked> spares(reserve_.spares().begin(), reserve_.spares().end());
  archive.section(Family::levels, "selection", ranks, measured, choices_);
  archive.section(Family::buckets, "reserve", spares, lost_, allowance_);
  if (!archive.loading()) return;
  allowed_.assign(ranks);
  set_.assign(members());
  value_ = set_.value();
  for (const Slot slot : measured) measured_.insert(slot);
  for (const Ranked& spare : spares) reserve_.put(spare.slot, spare.gain);
}

void Selection::describe(Structure& structure) const {
  ++structure.levels;
  structure.chosen += size();
  structure.buckets += reserve_.spares().size() == 0 ? 0U : 1U;
  structure.candidates += reserve_.spares().size();
}

void Selection::check_invariants() const {
  set_.check_invariants();
  invariant(allowed_.members().size() == size() && value_ == set_.value(),
            "the selection's two views agree");
  for (const Ranked& member : allowed_.members()) {
    invariant(set_.contains(member.slot), "a member is chosen");
  }
  for (const Slot slot : measured_.slots()) invariant(set_.contains(slot), "a loss is a member's");
  for (const Ranked& spare : reserve_.spares()) {
    invariant(context_.ground.is_live(spare.slot) && !set_.contains(spare.slot),
              "the reserve holds live elements that are not chosen");
  }
}

}  // namespace dynsub::engine
