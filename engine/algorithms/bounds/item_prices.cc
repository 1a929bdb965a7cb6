#include "engine/algorithms/bounds/item_prices.h"

#include <cmath>

#include "engine/algorithms/greedy/ranking.h"
#include "engine/base/invariant.h"
#include "engine/numeric/price_steps.h"

namespace dynsub::engine {

void ItemPrices::enlist(Slot slot) {
  const auto [entry, is_new] = contenders_.try_emplace(slot);
  if (!is_new) return;
  const std::span<const Name> items = ground_->items(slot);
  entries_ += items.size();
  places_.reserve(entries_, ground_->names().bound());
  entry->second.score = context_->score(slot);
  entry->second.is_plain = ground_->weights(slot).empty();
  entry->second.places.resize(items.size());
  std::ranges::transform(items, entry->second.places.begin(),
                         [&](Name item) { return list(item); });
}

inline ItemPrices::Place ItemPrices::list(Name item) {
  const Place known = places_[item];
  const Place place = known != nowhere ? known : add_item(item);
  ++listings_[place];
  return place;
}

inline void ItemPrices::unlist(Place place) {
  if (--listings_[place] > 0) return;
  set(place, 0, 0);
  places_.set(names_[place], nowhere);
  free_.push_back(place);
}

ItemPrices::Place ItemPrices::add_item(Name item) {
  if (free_.empty()) {
    const std::size_t count = names_.size() + price_lanes;
    for (std::size_t place = count; place-- > names_.size();)
      free_.push_back(static_cast<Place>(place));
    const auto grow = [&](auto&... table) { (table.resize(count), ...); };
    grow(names_, prices_, floors_, listings_);
  }
  const Place place = free_.back();
  free_.pop_back();
  places_.set(names_[place] = item, place);
  prices_[place] = floors_[place] = floor_of(item);
  return place;
}

void ItemPrices::discharge(Slot slot) {
  const auto contender = contenders_.extract(slot);
  if (!contender) return;
  entries_ -= contender.mapped().places.size();
  for (const Place place : contender.mapped().places) unlist(place);
  terms_.erase(slot);
}

void ItemPrices::amend(Slot slot, const ItemChange& change) {
  if (ground_->field<&Element::given>(slot)) {
    if (change.before) given_.erase(given_.find({change.item, -*change.before}));
    if (change.after) given_.emplace(change.item, -*change.after);
    return renew_floor(change.item);
  }
  const auto contender = contenders_.find(slot);
  if (contender == contenders_.end()) return;
  std::vector<Place>& places = contender->second.places;
  contender->second.as_of = 0;
  if (!change.before) {
    places_.reserve(++entries_, ground_->names().bound());
    places.push_back(list(change.item));
  }
  const Place place = places[change.position];
  if (const auto terms = terms_.find(slot); terms != terms_.end()) {
    terms->second.add(term(change.after.value_or(0), place));
    terms->second.subtract(term(change.before.value_or(0), place));
  }
  if (change.after) return;
  places[change.position] = places.back();
  places.pop_back();
  --entries_;
  unlist(place);
}

double ItemPrices::amended_worth(Slot slot) {
  Contender& contender = contenders_.at(slot);
  const std::span<const double> weights = ground_->weights(slot);
  contender.score = context_->score(slot);
  contender.is_plain = weights.empty();
  const auto [terms, is_new] = terms_.try_emplace(slot);
  if (is_new && contender.is_plain && tick_ * most_ticks == 1 &&
      contender.places.size() < (1U << 22U)) {
    terms->second.add(measure(slot, contender));  // Which is exact.
  } else if (is_new) {
    for (std::size_t i = 0; i < contender.places.size(); ++i)
      terms->second.add(term(weights.empty() ? 1 : weights[i], contender.places[i]));
  }
  return terms->second.value() + contender.score;
}

ItemPrices::Ticks ItemPrices::floor_of(Name item) const {
  if (given_.empty()) return 0;
  const auto largest = given_.lower_bound({item, -HUGE_VAL});
  return largest != given_.end() && largest->first == item ? ticks(-largest->second) : 0;
}

void ItemPrices::add_given(Slot slot) {
  ground_->for_each_item(slot, [&](Name item, double weight) { given_.emplace(item, -weight); });
  for (const Name item : ground_->items(slot)) renew_floor(item);
}

void ItemPrices::remove_given(Slot slot) {
  ground_->for_each_item(slot, [&](Name item, double weight) {
    given_.erase(given_.find({item, -weight}));
  });
  for (const Name item : ground_->items(slot)) renew_floor(item);
}

// The prices stay, and so the worths do.
void ItemPrices::renew_floor(Name item) {
  if (const Place place = places_[item]; place != nowhere)
    set(place, prices_[place], floor_of(item));
}

void ItemPrices::rescale() {
  double largest = 0;
  for (const auto& [slot, contender] : contenders_) {
    if (contender.places.empty()) continue;
    const std::span<const double> weights = ground_->weights(slot);
    largest = std::max(largest, weights.empty() ? 1 : std::ranges::max(weights));
  }
  if (largest == 0) return;
  // The largest weight is above half of the most ticks, and at most all of them.
  const int exponent = std::ilogb(std::nextafter(std::max(largest, 0x1p-900), 0.0)) + 1;
  const double tick = std::ldexp(1.0 / most_ticks, exponent);
  if (tick == tick_) return;
  const double old_tick = std::exchange(tick_, tick);
  per_tick_ = 1 / tick;
  ++changes_;
  terms_.clear();
  for (Place place = 0; place < names_.size(); ++place) {
    if (listings_[place] > 0) set(place, ticks(prices_[place] * old_tick), floor_of(names_[place]));
  }
}

std::int64_t ItemPrices::sum_of_prices() const {
  std::int64_t sum = 0;
  for (std::size_t i = 0; i < prices_.size(); ++i) sum += std::max(0, prices_[i] - floors_[i]);
  return sum;
}

std::vector<Ranked> ItemPrices::worths(Toll above) const {
  std::vector<Ranked> ranks;
  for (const auto& [slot, contender] : contenders_) {
    const double amount = worth(slot, contender);
    if (amount > above.of(*ground_, slot)) ranks.push_back(scattered_rank(*ground_, slot, amount));
  }
  return ranks;
}

double ItemPrices::worth(Slot slot, const Contender& contender) const {
  if (std::exchange(contender.as_of, changes_) != changes_)
    contender.worth = measure(slot, contender);
  return contender.worth + contender.score;
}

double ItemPrices::measure(Slot slot, const Contender& contender) const {
  const std::vector<Place>& list = contender.places;
  const Ticks* const prices = prices_.data();
  double sum = 0;
  if (contender.is_plain && ticks(1) == most_ticks) {  // Then no price is above a weight.
    std::int64_t paid = 0;
#pragma GCC unroll 4
    for (const Place place : list) {
      paid += prices[place];
      asm("" : "+r"(paid));  // Or GCC fills vectors one value at a time, which is slower.
    }
    sum = static_cast<double>(list.size()) - static_cast<double>(paid) * tick_;
  } else {
    const std::span<const double> weights = ground_->weights(slot);
    for (std::size_t i = 0; i < list.size(); ++i)
      sum += term(weights.empty() ? 1 : weights[i], list[i]);
  }
  return sum;
}

std::vector<Slot> ItemPrices::contenders() const {
  std::vector<Slot> slots;
  slots.reserve(contenders_.size());
  for (const auto& entry : contenders_) slots.push_back(entry.first);
  return slots;
}

// No text is saved, so none outlives its element. The prices are in the order in which the
// contenders first list their items, two to a word.
void ItemPrices::transfer(const Archive& archive) {
  std::vector<Slot> slots = contenders();
  ground_->sort_by_insertion(slots);
  archive.section(Family::levels, "contenders", tick_, slots);
  per_tick_ = 1 / tick_;
  for (const Slot slot : slots) enlist(slot);

  std::vector<Place> order;
  std::vector<bool> is_listed(names_.size());
  for (const Slot slot : slots) {
    for (const Place place : contenders_.at(slot).places) {
      if (!is_listed[place]) order.push_back(place);
      is_listed[place] = true;
    }
  }
  const auto shift = [](std::size_t i) { return 32 * (i % 2); };
  Words words((order.size() + 1) / 2);
  for (std::size_t i = 0; i < order.size(); ++i)
    words[i / 2] |= static_cast<std::uint64_t>(prices_[order[i]]) << shift(i);
  archive.section(Family::buckets, "prices", words);
  if (!archive.loading()) return;
  invariant(words.size() == (order.size() + 1) / 2, "each listed item has a price");
  for (std::size_t i = 0; i < order.size(); ++i)
    set(order[i], static_cast<Ticks>((words[i / 2] >> shift(i)) & INT32_MAX), floors_[order[i]]);
}

void ItemPrices::check_invariants() const {
  std::vector<std::uint32_t> listings(names_.size());
  for (const auto& [slot, contender] : contenders_) {
    const std::vector<Place>& list = contender.places;
    invariant(ground_->is_live(slot) && !ground_->is_given(slot), "a contender is a candidate");
    invariant(std::ranges::equal(ground_->items(slot), list, {}, {},
                                 [&](Place place) { return names_[place]; }),
              "a contender's list has its items");
    for (const Place place : list) ++listings[place];
  }
  invariant(listings == listings_, "an item has a place exactly while a contender lists it");
  for (Place place = 0; place < names_.size(); ++place) {
    invariant(
        listings[place] == 0 ? prices_[place] == 0 : floors_[place] == floor_of(names_[place]),
        "a floor is what the given elements give");
  }
  invariant(total_ == sum_of_prices(), "the prices add up to their total");
}

}  // namespace dynsub::engine
