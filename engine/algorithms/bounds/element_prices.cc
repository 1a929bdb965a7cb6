#include "engine/algorithms/bounds/element_prices.h"

#include <cmath>
#include <vector>

#include "engine/algorithms/greedy/ranking.h"
#include "engine/base/invariant.h"
#include "engine/constraints/table.h"

namespace dynsub::engine {

void ElementPrices::reset(const Proof& proof) {
  fixed_ = proof.fixed;
  toll_ = proof.toll;
  std::vector<Ranked> heaviest = proof.heaviest;  // Two rules for ties must not meet in one set.
  for (Ranked& member : heaviest)
    member = scattered_rank(context_.ground, member.slot, member.gain);
  heaviest_.assign(heaviest);
  rising_.assign(heaviest);
  if (needs_matroid(context_.problem.constraint)) rising_bound_ = fixed_;
  excesses_.clear();
  excess_total_ = {};
  for (const Ranked& excess : proof.excesses) record(excess.slot, excess.gain);
  bound_ = fixed_ + excess_total_.value();
}

// Once members of B are gone, looking for circuits among the rest can only lower prices.
bool ElementPrices::insert(Slot slot, double worth) {
  worth -= toll_.per_size * context_.ground.size_of(slot);
  if (worth <= toll_.each) return false;
  const double excess = worth - price_in(heaviest_, heaviest_.room_for(slot));
  if (!(excess > 0)) return false;
  record(slot, excess);
  bound_ = fixed_ + excess_total_.value();
  if (std::isfinite(rising_bound_)) raise_prices(slot, worth);
  return true;
}

// An element that is dependent by itself is never chosen, so any price will do.
double ElementPrices::price_in(const ExchangeSet& set, std::optional<Slot> room) const {
  if (!room) return std::numeric_limits<double>::infinity();
  return *room == no_slot ? toll_.each : set.members().at(*room).gain;
}

void ElementPrices::raise_prices(Slot newcomer, double worth) {
  const auto room = rising_.members().contains(newcomer) ? newcomer : rising_.room_for(newcomer);
  const double excess = worth - price_in(rising_, room);
  if (!room || !(excess > 0)) return;
  rising_bound_ += excess;
  rising_.remove(*room);
  rising_.add(scattered_rank(context_.ground, newcomer, worth));
}

// The replacement fills the gap, with its price as its weight. That promises nothing new, and keeps
// later newcomers from finding no circuit.
void ElementPrices::replace_in(ExchangeSet& set, Slot slot, Slot replacement) const {
  if (!set.members().contains(slot)) return;
  const bool may_join = replacement != no_slot && !set.members().contains(replacement);
  const auto room = may_join ? set.room_for(replacement) : std::nullopt;
  const double price = price_in(set, room);
  set.remove(slot);
  if (room.value_or(no_slot) != no_slot && set.allows(replacement)) {
    set.add(scattered_rank(context_.ground, replacement, price));
  }
}

void ElementPrices::record(Slot slot, double excess) {
  if (excess <= 0) return;
  excesses_[slot] = excess;
  excess_total_.add(excess);
}

void ElementPrices::erase(Slot slot, Slot replacement) {
  if (const auto excess = excesses_.extract(slot)) {
    excess_total_.subtract(excess.mapped());
    bound_ = fixed_ + excess_total_.value();
  }
  if (heaviest_.members().size() + rising_.members().size() == 0) return;
  replace_in(heaviest_, slot, replacement);
  replace_in(rising_, slot, replacement);
}

void ElementPrices::update(Slot slot, double worth) {
  const auto old = excesses_.extract(slot);
  if (!old && worth <= toll_.each) return;
  if (old) excess_total_.subtract(old.mapped());
  worth -= toll_.per_size * context_.ground.size_of(slot);
  const auto room = [&](const ExchangeSet& set) {
    return set.members().contains(slot) ? slot : set.room_for(slot);
  };
  if (worth > toll_.each) record(slot, worth - price_in(heaviest_, room(heaviest_)));
  bound_ = fixed_ + excess_total_.value();
  if (worth > toll_.each && std::isfinite(rising_bound_)) raise_prices(slot, worth);
}

void ElementPrices::raise(Slot slot, double amount) {
  const auto old = excesses_.extract(slot);
  const double excess = old ? old.mapped() : 0;
  excess_total_.subtract(excess);
  record(slot, excess + amount);
  bound_ = fixed_ + excess_total_.value();
  rising_bound_ += amount;
}

void ElementPrices::raise(double amount) {
  fixed_ += amount;
  rising_bound_ += amount;
  bound_ = fixed_ + excess_total_.value();
}

void ElementPrices::transfer(const Archive& archive) {
  std::vector<Ranked> excesses;
  excesses.reserve(excesses_.size());
  for (const auto& [slot, excess] : excesses_) {
    excesses.push_back({excess, context_.ground.sequence(slot), slot});
  }
  std::ranges::sort(excesses, {}, &Ranked::precedence);
  std::vector<Ranked> heaviest(heaviest_.members().begin(), heaviest_.members().end());
  std::vector<Ranked> rising(rising_.members().begin(), rising_.members().end());
  archive.section(Family::levels, "tolls", fixed_, toll_, heaviest, rising, rising_bound_);
  archive.section(Family::buffers, "excesses", excesses);
  if (!archive.loading()) return;
  heaviest_.assign(heaviest);
  rising_.assign(rising);
  for (const Ranked& excess : excesses) record(excess.slot, excess.gain);
  bound_ = fixed_ + excess_total_.value();
}

void ElementPrices::check_invariants() const {
  ExactSum total;
  for (const auto& [slot, excess] : excesses_) {
    invariant(context_.ground.is_live(slot), "only live elements have an excess");
    total.add(excess);
  }
  invariant(total.value() == excess_total_.value(), "the excesses add up to their total");
}

}  // namespace dynsub::engine
