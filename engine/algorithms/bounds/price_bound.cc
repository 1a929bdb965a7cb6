#include "engine/algorithms/bounds/price_bound.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>

#include "engine/algorithms/parts/improvement.h"
#include "engine/algorithms/parts/work.h"
#include "engine/base/hash.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {

namespace {

std::size_t as_fractions(double number) { return number != std::floor(number) ? 1 : 0; }

}  // namespace

PriceBound::Prices::Prices(Context& context) : items(context), elements(context) {
  for (const auto& entry : context.ground.given()) items.add_given(entry.second);
}

std::size_t PriceBound::fractions_of(Slot slot) const {
  std::size_t count = as_fractions(context_.score(slot));
  for (const double weight : context_.ground.weights(slot)) count += as_fractions(weight);
  return count;
}

void PriceBound::insert(Slot slot) {
  fractions_ += fractions_of(slot);
  if (!prices_) return;
  if (context_.ground.is_given(slot)) return prices_->items.add_given(slot);
  if (!prices_->elements.may_have_excess(slot)) return;
  prices_->items.enlist(slot);
  prices_->elements.insert(slot, prices_->items.worth(slot));
}

void PriceBound::erase(Slot slot, Slot replacement) {
  fractions_ -= fractions_of(slot);
  if (!prices_) return;
  if (context_.ground.is_given(slot)) return prices_->items.remove_given(slot);
  prices_->items.discharge(slot);
  prices_->elements.erase(slot, replacement);
}

void PriceBound::amend_item(Slot slot, const ItemChange& change) {
  fractions_ += as_fractions(change.after.value_or(0)) - as_fractions(change.before.value_or(0));
  if (prices_) prices_->items.amend(slot, change);
}

// A contender stays one until the next search, so it is listed at most once until then.
void PriceBound::end_amendment(const Amendment& amendment) {
  const Slot slot = amendment.slot;
  fractions_ += as_fractions(context_.score(slot)) - as_fractions(amendment.old_score);
  if (!prices_) return;
  if (prices_->elements.may_have_excess(slot)) prices_->items.enlist(slot);
  const bool has_worth = prices_->items.is_contender(slot) && !context_.is_too_large(slot);
  prices_->elements.update(slot, has_worth ? prices_->items.amended_worth(slot) : 0);
}

double PriceBound::renew(const Ranking& ranking, std::span<const Slot> selection, double value,
                         Start start, SearchLimits limits, const Monitor& monitor) {
  // A step's tests of the constraint are part of its work, and no queries.
  const absl::Cleanup uncount = [this, before = context_.counters] { context_.counters = before; };
  const bool had_prices = has_prices();
  // Half-moved prices prove nothing, so it has none until the search has ended well.
  auto prices = had_prices ? std::move(prices_) : std::make_unique<Prices>(context_);
  PriceSearch search(context_, ranking, prices->items, prices->courses,
                     had_prices ? prices->elements.toll() : Toll::highest(), limits);
  // A step tries to close this share of the gap to the value. Where old prices beat those that suit
  // the selection, it is mostly a gap that no step can close.
  double pace = 0.75;
  if (start == Start::selection) {
    const double old_bound = had_prices ? prices->bound() : HUGE_VAL;
    if (!search.start_from(selection, old_bound)) pace = 0.25;
  }
  double enough = value / limits.enough * (1 + rounding);
  if (fractions_ == 0) enough = std::max(enough, std::floor(enough) + 0.999);
  const Descent descent{.steps = limits.steps, .value = value, .enough = enough, .pace = pace};
  if (const auto load = search.run(descent, monitor)) {
    prices->elements.reset(load->proof);
    prices_ = std::move(prices);
  }
  const double work = work_of_reading(search.items_read());
  context_.steps += static_cast<std::uint64_t>(work);
  return work;
}

void PriceBound::start_from(const PriceBound& other) {
  if (!other.prices_) return drop_prices();
  prices_ = std::make_unique<Prices>(context_);
  prices_->items = other.prices_->items;
  Proof proof;
  proof.fixed = other.prices_->elements.bound();
  proof.toll = other.prices_->elements.toll();
  prices_->elements.reset(proof);
}

// The limit takes a pass over the selection, so it is worked out for one load in 64. A hash picks
// those, since updates may raise the load in steps of any one size.
void PriceBound::limit_contenders(absl::FunctionRef<std::vector<Slot>()> selection) {
  const std::size_t load = prices_ ? prices_->items.load() : 0;
  if (load > entries_always_allowed && hash_words(load, 0, 0) % 64 == 0 &&
      load > most_entries_for(context_.ground, selection()))
    drop_prices();
}

double PriceBound::bound(double other) const {
  const double lower = prices_ ? std::min(other, prices_->bound()) : other;
  return fractions_ > 0 ? lower : std::min(lower, std::floor(lower * (1 + rounding)));
}

std::vector<Ranked> PriceBound::worthiest(std::size_t count) const {
  if (!prices_) return {};
  std::vector<Ranked> ranks = prices_->items.worths(prices_->elements.toll().times(0.5));
  const auto end = ranks.begin() + static_cast<std::ptrdiff_t>(std::min(count, ranks.size()));
  std::nth_element(ranks.begin(), end, ranks.end());
  std::sort(ranks.begin(), end);
  ranks.erase(end, ranks.end());
  return ranks;
}

void PriceBound::transfer(const Archive& archive) {
  bool is_priced = has_prices();
  archive.section(Family::levels, "priced", is_priced);
  if (archive.loading()) prices_ = is_priced ? std::make_unique<Prices>(context_) : nullptr;
  if (!prices_) return;
  prices_->items.transfer(archive);
  prices_->elements.transfer(archive);
}

void PriceBound::check_invariants() const {
  const std::vector<Slot> slots = context_.ground.slots();
  std::size_t fractions = 0;
  for (const Slot slot : slots) fractions += fractions_of(slot);
  invariant(fractions == fractions_, "the fractions are counted");
  if (!prices_) return;
  prices_->items.check_invariants();
  prices_->elements.check_invariants();
  for (const Slot slot : slots) {
    invariant(!prices_->elements.may_have_excess(slot) || prices_->items.is_contender(slot),
              "an element above the toll is a contender");
  }
}

}  // namespace dynsub::engine
