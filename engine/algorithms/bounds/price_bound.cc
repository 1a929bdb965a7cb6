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

std::size_t PriceBound::fractions_of(Slot slot) const {
  std::size_t count = as_fractions(context_.score(slot));
  for (const double weight : context_.ground.weights(slot)) count += as_fractions(weight);
  return count;
}

void PriceBound::insert(Slot slot) {
  fractions_ += fractions_of(slot);
  if (context_.ground.is_given(slot)) return items_.add_given(slot);
  if (!has_prices_ || !elements_.may_have_excess(slot)) return;
  items_.enlist(slot);
  elements_.insert(slot, items_.worth(slot));
}

void PriceBound::erase(Slot slot, Slot replacement) {
  fractions_ -= fractions_of(slot);
  if (context_.ground.is_given(slot)) return items_.remove_given(slot);
  items_.discharge(slot);
  elements_.erase(slot, replacement);
}

void PriceBound::amend_item(Slot slot, const ItemChange& change) {
  fractions_ += as_fractions(change.after.value_or(0)) - as_fractions(change.before.value_or(0));
  items_.amend(slot, change);
}

// A contender stays one until the next search, so it is listed at most once until then.
void PriceBound::end_amendment(const Amendment& amendment) {
  const Slot slot = amendment.slot;
  fractions_ += as_fractions(context_.score(slot)) - as_fractions(amendment.old_score);
  if (!has_prices_) return;
  if (elements_.may_have_excess(slot)) items_.enlist(slot);
  const bool has_worth = items_.is_contender(slot) && !context_.is_too_large(slot);
  elements_.update(slot, has_worth ? items_.amended_worth(slot) : 0);
}

double PriceBound::renew(const Ranking& ranking, std::span<const Slot> selection, double value,
                         Start start, SearchLimits limits, const Monitor& monitor) {
  // A step's tests of the constraint are part of its work, and no queries.
  const absl::Cleanup uncount = [this, before = context_.counters] { context_.counters = before; };
  PriceSearch search(context_, ranking, items_, courses_,
                     has_prices_ ? elements_.toll() : Toll::highest(), limits);
  // A step tries to close this share of the gap to the value. Where old prices beat those that suit
  // the selection, it is mostly a gap that no step can close.
  double pace = 0.75;
  if (start == Start::selection) {
    const double old_bound = has_prices_ ? items_.total() + elements_.bound() : HUGE_VAL;
    if (!search.start_from(selection, old_bound)) pace = 0.25;
  }
  double enough = value / limits.enough * (1 + rounding);
  if (fractions_ == 0) enough = std::max(enough, std::floor(enough) + 0.999);
  const Descent descent{.steps = limits.steps, .value = value, .enough = enough, .pace = pace};
  if (const auto load = search.run(descent, monitor)) {
    elements_.reset(load->proof);
    has_prices_ = true;
  } else {
    drop_prices();
  }
  const double work = work_of_reading(search.items_read());
  context_.steps += static_cast<std::uint64_t>(work);
  return work;
}

void PriceBound::start_from(const PriceBound& other) {
  has_prices_ = other.has_prices_;
  items_ = other.items_;
  Proof proof;
  proof.fixed = other.elements_.bound();
  proof.toll = other.elements_.toll();
  elements_.reset(proof);
}

void PriceBound::drop_prices() {
  if (!has_prices_ && items_.entries() == 0) return;
  has_prices_ = false;
  items_.clear();
  courses_ = {};
  elements_.reset({});
}

// The limit takes a pass over the selection, so it is worked out for one load in 64. A hash picks
// those, since updates may raise the load in steps of any one size.
void PriceBound::limit_contenders(absl::FunctionRef<std::vector<Slot>()> selection) {
  const std::size_t load = items_.load();
  if (load > entries_always_allowed && hash_words(load, 0, 0) % 64 == 0 &&
      load > most_entries_for(context_.ground, selection()))
    drop_prices();
}

double PriceBound::bound(double other) const {
  const double lower = has_prices_ ? std::min(other, items_.total() + elements_.bound()) : other;
  return fractions_ > 0 ? lower : std::min(lower, std::floor(lower * (1 + rounding)));
}

std::vector<Ranked> PriceBound::worthiest(std::size_t count) const {
  std::vector<Ranked> ranks = items_.worths(elements_.toll().times(0.5));
  const auto end = ranks.begin() + static_cast<std::ptrdiff_t>(std::min(count, ranks.size()));
  std::nth_element(ranks.begin(), end, ranks.end());
  std::sort(ranks.begin(), end);
  ranks.erase(end, ranks.end());
  return ranks;
}

void PriceBound::transfer(const Archive& archive) {
  archive.section(Family::levels, "priced", has_prices_);
  if (!has_prices_) return;
  items_.transfer(archive);
  elements_.transfer(archive);
}

void PriceBound::check_invariants() const {
  items_.check_invariants();
  elements_.check_invariants();
  std::size_t fractions = 0;
  for (const Slot slot : context_.ground.slots()) {
    fractions += fractions_of(slot);
    invariant(!has_prices_ || !elements_.may_have_excess(slot) || items_.is_contender(slot),
              "an element above the toll is a contender");
  }
  invariant(fractions == fractions_, "the fractions are counted");
}

}  // namespace dynsub::engine
