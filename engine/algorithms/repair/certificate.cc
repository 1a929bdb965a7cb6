#include "engine/algorithms/repair/certificate.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/base/invariant.h"
#include "engine/constraints/table.h"

namespace dynsub::engine {

Proof Proof::from_price(const Constraint& constraint, std::span<const Slot> base, double value,
                        double price) {
  Proof proof;
  proof.base.assign(base.begin(), base.end());
  proof.price = price;
  proof.fixed = value + static_cast<double>(constraint.k.value_or(0)) * price;
  return proof;
}

Proof Proof::from_heaviest(const Constraint& constraint, std::span<const Slot> base, double value,
                           std::vector<Ranked> heaviest) {
  // A set at the size limit has a circuit with every other element.
  const double price = heaviest.size() == constraint.k ? heaviest.back().gain : 0;
  Proof proof = from_price(constraint, base, value, price);
  if (needs_matroid(constraint)) {
    proof.fixed = value;
    for (const Ranked& member : heaviest) proof.fixed += member.gain;
    proof.heaviest = std::move(heaviest);
  } else {
    for (Ranked& member : heaviest) member.gain -= price;
    proof.excesses = std::move(heaviest);
  }
  return proof;
}

double Proof::bound() const {
  double sum = fixed;
  for (const Ranked& excess : excesses) sum += excess.gain;
  return sum;
}

void Certificate::reset(const Proof& proof) {
  base_.assign(proof.base);
  fixed_ = proof.fixed;
  price_ = proof.price;
  price_per_size_ = proof.price_per_size;
  std::vector<Ranked> heaviest = proof.heaviest;  // Two rules for ties must not meet in one set.
  for (Ranked& member : heaviest)
    member = scattered_rank(context_.ground, member.slot, member.gain);
  heaviest_.assign(heaviest);
  rising_.assign(heaviest);
  if (needs_matroid(context_.problem.constraint)) rising_bound_ = fixed_;
  excesses_.clear();
  excess_total_ = {};
  bound_ = fixed_;
  for (const Ranked& excess : proof.excesses) record(excess.slot, excess.gain);
}

// Once members of R or B are gone, measuring against the rest can only overestimate.
bool Certificate::insert(Slot slot) {
  if (context_.is_too_large(slot)) return false;
  const double size_price = price_per_size_ * context_.ground.size_of(slot);
  const double singleton = context_.singleton(slot) - size_price;
  if (singleton <= price_) return false;
  const double gain =
      base_.size() == 0 && !base_.has_given() ? singleton : base_.gain(slot) - size_price;
  if (gain <= price_) return false;
  const double excess = gain - price_in(heaviest_, heaviest_.room_for(slot));
  if (!(excess > 0)) return false;
  record(slot, excess);
  if (std::isfinite(rising_bound_)) raise_prices(slot, gain);
  return true;
}

// An element that is dependent by itself is never chosen, so any price will do.
double Certificate::price_in(const ExchangeSet& set, std::optional<Slot> room) const {
  if (!room) return std::numeric_limits<double>::infinity();
  return *room == no_slot ? price_ : set.members().at(*room).gain;
}

void Certificate::raise_prices(Slot newcomer, double gain) {
  const auto room = rising_.room_for(newcomer);
  const double excess = gain - price_in(rising_, room);
  if (!room || !(excess > 0)) return;
  rising_bound_ += excess;
  rising_.remove(*room);
  rising_.add(scattered_rank(context_.ground, newcomer, gain));
}

// The replacement fills the gap, with its price as its weight. That promises nothing new, and keeps
// later newcomers from finding no circuit.
void Certificate::replace_in(ExchangeSet& set, Slot slot, Slot replacement) const {
  if (!set.members().contains(slot)) return;
  const bool may_join = replacement != no_slot && !set.members().contains(replacement);
  const auto room = may_join ? set.room_for(replacement) : std::nullopt;
  const double price = price_in(set, room);
  set.remove(slot);
  if (room.value_or(no_slot) != no_slot && set.allows(replacement)) {
    set.add(scattered_rank(context_.ground, replacement, price));
  }
}

void Certificate::record(Slot slot, double excess) {
  if (excess <= 0) return;
  excesses_[slot] = excess;
  excess_total_.add(excess);
  bound_ = fixed_ + excess_total_.value();
}

// A replacement that adds nothing to R can join it for free: f(R) stays, and no gain rises.
void Certificate::erase(Slot slot, std::span<const Slot> replacements) {
  for (const Slot replacement : replacements) {
    if (base_.contains(slot) && !base_.contains(replacement) && base_.gain(replacement) <= 0)
      base_.add(replacement);
  }
  base_.remove(slot);
  if (const auto excess = excesses_.extract(slot)) {
    excess_total_.subtract(excess.mapped());
    bound_ = fixed_ + excess_total_.value();
  }
  if (heaviest_.members().size() + rising_.members().size() == 0) return;
  const Slot replacement = replacements.empty() ? no_slot : replacements.front();
  replace_in(heaviest_, slot, replacement);
  replace_in(rising_, slot, replacement);
}

void Certificate::add_given(Slot slot) {
  if (is_monotone(context_.problem)) base_.add_given(slot);
}

void Certificate::remove_given(Slot slot) {
  if (!is_monotone(context_.problem)) return;
  const double loss = std::max(0.0, base_.remove_given(slot));
  fixed_ += loss;
  rising_bound_ += loss;
  bound_ = fixed_ + excess_total_.value();
}

void Certificate::transfer(const Archive& archive) {
  std::vector<Ranked> excesses;
  excesses.reserve(excesses_.size());
  for (const auto& [slot, excess] : excesses_) {
    excesses.push_back({excess, context_.ground.sequence(slot), slot});
  }
  std::ranges::sort(excesses, {}, &Ranked::precedence);
  std::vector<Ranked> heaviest(heaviest_.members().begin(), heaviest_.members().end());
  std::vector<Ranked> rising(rising_.members().begin(), rising_.members().end());
  archive.section(Family::levels, "certificate", base_, fixed_, price_, heaviest, rising,
                  rising_bound_);
  archive.section(Family::buffers, "excesses", excesses);
  if (context_.problem.constraint.budget) archive.section(Family::levels, "price", price_per_size_);
  if (!archive.loading()) return;
  bound_ = fixed_;
  heaviest_.assign(heaviest);
  rising_.assign(rising);
  for (const Ranked& excess : excesses) record(excess.slot, excess.gain);
}

void Certificate::check_invariants() const {
  base_.check_invariants();
  invariant(base_.size() == 0 || is_monotone(context_.problem),
            "a base needs a monotone objective");
  ExactSum total;
  for (const auto& [slot, excess] : excesses_) {
    invariant(context_.ground.is_live(slot), "only live elements have an excess");
    total.add(excess);
  }
  invariant(total.value() == excess_total_.value(), "the excesses add up to their total");
}

}  // namespace dynsub::engine
