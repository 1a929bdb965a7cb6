#include "engine/algorithms/bounds/price_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/algorithms/parts/work.h"

namespace dynsub::engine {

std::size_t most_entries_for(const View& ground, std::span<const Slot> selection) {
  std::size_t entries = entries_always_allowed;
  for (const Slot slot : selection) entries += 8 * (items_per_step + ground.items(slot).size());
  return entries;
}

// Where a selection is the best and the bound can show it, each item's price lies between the
// largest weight that a member gives it and the second largest.
bool PriceSearch::start_from(std::span<const Slot> selection, double old_bound) {
  double least_rate = HUGE_VAL;
  for (const Slot slot : selection) {
    if (!(context_.singleton(slot) > 0)) continue;
    prices_.enlist(slot);
    least_rate = std::min(least_rate, context_.rate(slot, context_.singleton(slot)));
  }
  if (toll_ == Toll::highest() && std::isfinite(least_rate)) {
    // The toll will be lower than this, and one evaluation will show by about how much.
    const auto& knapsack = context_.knapsack;
    lower_toll(knapsack ? Proof::from_rate(context_.ground, *knapsack, least_rate).toll
                        : Toll{least_rate});
  }
  if (has_given_up_) return false;
  prices_.rescale();

  const std::vector<Ticks> old(prices_.prices().begin(), prices_.prices().end());
  std::vector<Ticks> best(prices_.floors().begin(), prices_.floors().end());
  std::vector<Ticks> second = best;
  for (const Slot slot : selection) {
    if (!prices_.is_contender(slot)) continue;
    prices_.for_each_item(slot, [&](Place place, Ticks weight) {
      second[place] = std::max(second[place], std::min(best[place], weight));
      best[place] = std::max(best[place], weight);
    });
    items_read_ += 2 * context_.ground.items(slot).size();
  }
  items_read_ += 2 * prices_.size();
  prices_.change([&](std::span<Ticks> prices) {
    for (std::size_t i = 0; i < prices.size(); ++i) {
      const bool is_between = second[i] < old[i] && old[i] < best[i];
      prices[i] = is_between ? old[i] : second[i] + (best[i] - second[i]) / 8 * 3;
    }
  });
  if (!(evaluate() > old_bound)) return true;

  // The evaluation may have brought new contenders, whose items stay at their floors.
  prices_.change([&](std::span<Ticks> prices) {
    for (std::size_t i = 0; i < old.size(); ++i) prices[i] = std::max(old[i], prices_.floors()[i]);
  });
  load_.reset();
  return false;
}

std::optional<Load> PriceSearch::run(const Descent& descent, const Monitor& monitor) {
  if (std::isinf(descend(*this, descent, monitor))) return std::nullopt;
  if (!is_at_best_)
    prices_.change(
        [&](std::span<Ticks> prices) { std::ranges::copy(best_prices_, prices.begin()); });
  // This takes out all that came after the best prices, and with them the items that those lack.
  const Toll toll = best_load_.value().proof.toll;
  for (const Slot slot : prices_.contenders()) {
    if (context_.singleton(slot) <= toll.of(context_.ground, slot)) prices_.discharge(slot);
  }
  return std::move(best_load_);
}

// An element that is no contender is worth at most its singleton value. So the heaviest set of the
// contenders is the heaviest of all, once they include all that are above its toll.
double PriceSearch::evaluate() {
  if (!load_) items_read_ += prices_.entries();
  // The toll seldom falls by much, and most contenders are worth far less.
  Toll least = toll_ == Toll::highest() ? Toll() : toll_.times(0.75);
  while (!load_ && !has_given_up_) {
    items_read_ += items_per_step / 2 * prices_.contender_count();
    context_.monitor.count(prices_.contender_count());
    Load load = heaviest_allowed(context_, prices_.worths(least));
    const Toll toll = load.proof.toll;
    if (toll.each < least.each || toll.per_size < least.per_size) {
      least = {};
    } else if (!lower_toll(toll) && !has_given_up_) {
      load_ = std::move(load);
    }
  }
  return load_ ? prices_.total() + load_->proof.bound() : HUGE_VAL;
}

// Returns whether that has brought new contenders.
bool PriceSearch::lower_toll(Toll toll) {
  const View& ground = context_.ground;
  toll = {std::min(toll.each, toll_.each), std::min(toll.per_size, toll_.per_size)};
  if (toll == toll_) return false;
  std::vector<Slot> newcomers;
  std::size_t entries = 0;
  const auto consider = [&](Slot slot) {
    if (prices_.is_contender(slot) || context_.is_too_large(slot)) return;
    newcomers.push_back(slot);
    entries += ground.items(slot).size();
    has_given_up_ =
        prices_.load() + entries + items_per_step * newcomers.size() > limits_.most_entries;
  };
  if (context_.knapsack) {
    for (Slot slot = ground.next(no_slot); slot != no_slot && !has_given_up_;
         slot = ground.next(slot)) {
      if (context_.singleton(slot) > toll.of(ground, slot)) consider(slot);
    }
    items_read_ += items_per_step * ground.size() / 4;
  } else {
    for (Ranking::Reader reader(ranking_, {.gain = toll_.each});
         !reader.has_ended() && reader.front().gain > toll.each && !has_given_up_;)
      consider(reader.take().slot);
  }
  items_read_ += items_per_step * newcomers.size();
  if (has_given_up_) return false;
  items_read_ += 4 * entries;
  for (const Slot slot : newcomers) prices_.enlist(slot);
  toll_ = toll;
  return !newcomers.empty();
}

void PriceSearch::keep() {
  best_load_ = load_;
  is_at_best_ = true;
}

// Each price moves in proportion to its item's weight, so that light items are not tossed about by
// the steps that heavy ones need.
bool PriceSearch::step(double amount) {
  if (items_read_ > limits_.most_read || has_given_up_) return false;
  count_servers(std::exchange(load_, std::nullopt).value());
  const double squares = steer(courses_, prices_.prices(), prices_.floors(), turn);
  if (squares == 0) return false;
  if (std::exchange(is_at_best_, false))
    best_prices_.assign(prices_.prices().begin(), prices_.prices().end());
  const auto length = static_cast<float>(std::min(amount / prices_.tick() / squares, 1e6));
  prices_.change(
      [&](std::span<Ticks> prices) { move_prices(courses_, prices, prices_.floors(), length); });
  items_read_ += 2 * prices_.size();
  return true;
}

void PriceSearch::count_servers(const Load& load) {
  const Ticks* const prices = prices_.prices().data();
  courses_.resize(prices_.prices().size());
  courses_.one = prices_.ticks(1);
  for (std::size_t i = 0; i < load.members.size(); ++i) {
    const Slot slot = load.members[i].slot;
    const auto part = static_cast<float>(load.part(i));
    if (float* const ones = courses_.ones.data(); context_.ground.weights(slot).empty()) {
      prices_.for_each_item(slot, [=](Place place, Ticks /*one*/) { ones[place] += part; });
    } else {
      prices_.for_each_item(slot, [&](Place place, Ticks weight) {
        courses_.others[place] += part * static_cast<float>(weight > prices[place]);
        courses_.bests[place] = std::max(courses_.bests[place], weight);
      });
    }
    items_read_ += context_.ground.items(slot).size();
  }
}

}  // namespace dynsub::engine
