#pragma once

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/algorithms/bounds/proof.h"
#include "engine/algorithms/context.h"
#include "engine/algorithms/parts/work.h"
#include "engine/base/ranked.h"
#include "engine/base/sparse_array.h"
#include "engine/ground/archive.h"
#include "engine/numeric/exact_sum.h"

namespace dynsub::engine {

/// The prices of coverage's items (see descent.h), and the worths that they give.
///
/// Only the *contenders* take part: the elements whose singleton value is large enough for them to
/// be in the heaviest allowed set. An item has a price only while a contender lists it.
///
/// Prices are whole numbers of *ticks*, so their sums are exact, and the same in any order.
class ItemPrices {
 public:
  using Ticks = std::int32_t;
  /// An item's number in the tables here. Like a name, it must decide nothing.
  using Place = std::uint32_t;

  explicit ItemPrices(const Context& context) : context_(&context), ground_(&context.ground) {}

  /// An item that no contender lists yet gets its floor as its price.
  void enlist(Slot slot);
  /// Does nothing unless it is a contender.
  void discharge(Slot slot);

  /// For any element. A contender's worth changes by one term.
  void amend(Slot slot, const ItemChange& change);
  /// The worth of a contender that has been amended. Its terms are added exactly, so it does not
  /// depend on the amendments that led there.
  [[nodiscard]] double amended_worth(Slot slot);

  void add_given(Slot slot);
  void remove_given(Slot slot);

  /// Fits the tick to the contenders' largest weight.
  void rescale();
  /// Lets `write` change the prices, but for those of free places.
  template <class Write>
  void change(Write write) {
    write(std::span(prices_));
    total_ = sum_of_prices();
    ++changes_;
    terms_.clear();
  }

  /// Σ max(0, price − floor): the bound's first term.
  [[nodiscard]] double total() const { return static_cast<double>(total_) * tick_; }
  /// Of a contender.
  [[nodiscard]] double worth(Slot slot) const { return worth(slot, contenders_.at(slot)); }
  /// Of those that are worth more than the toll, in no fixed order.
  [[nodiscard]] std::vector<Ranked> worths(Toll above) const;

  [[nodiscard]] bool is_contender(Slot slot) const { return contenders_.contains(slot); }
  /// In no fixed order.
  [[nodiscard]] std::vector<Slot> contenders() const;
  [[nodiscard]] std::size_t contender_count() const { return contenders_.size(); }
  /// The number of items that they list, and the sum of their sizes.
  [[nodiscard]] std::size_t size() const { return names_.size() - free_.size(); }
  [[nodiscard]] std::size_t entries() const { return entries_; }
  /// The same, where each contender itself counts as several.
  [[nodiscard]] std::size_t load() const { return entries_ + items_per_step * contenders_.size(); }

  /// Calls `visit(place, weight)` for each item of a contender, with the weight in ticks.
  template <class Visit>
  void for_each_item(Slot slot, Visit visit) const {
    const std::span<const double> weights = ground_->weights(slot);
    const std::vector<Place>& list = contenders_.at(slot).places;
    if (const Ticks one = ticks(1); weights.empty()) {
      for (const Place place : list) visit(place, one);
    } else {
      for (std::size_t i = 0; i < list.size(); ++i) visit(list[i], ticks(weights[i]));
    }
  }

  // By place. A place that is free has 0 for both.
  [[nodiscard]] std::span<const Ticks> prices() const { return prices_; }
  /// What the given elements give each item.
  [[nodiscard]] std::span<const Ticks> floors() const { return floors_; }
  [[nodiscard]] double tick() const { return tick_; }
  /// Rounded down.
  [[nodiscard]] Ticks ticks(double weight) const {
    return static_cast<Ticks>(std::min<double>(weight * per_tick_, most_ticks));
  }

  void transfer(const Archive& archive);
  void check_invariants() const;

 private:
  struct Contender {
    std::vector<Place> places;  // Of its items, in their order.
    double score = 0;           // These two spare a search the ground set's scattered memory.
    bool is_plain = true;
    mutable double worth = 0;
    mutable std::uint64_t as_of = 0;  // The prices' changes when that was measured.
  };

  static constexpr Place nowhere = UINT32_MAX;
  static constexpr Ticks most_ticks = Ticks{1} << 30U;

  [[nodiscard]] double worth(Slot slot, const Contender& contender) const;
  [[nodiscard]] double measure(Slot slot, const Contender& contender) const;
  [[nodiscard]] Ticks floor_of(Name item) const;
  [[nodiscard]] Place list(Name item);
  [[nodiscard]] Place add_item(Name item);
  void unlist(Place place);
  [[nodiscard]] double term(double weight, Place place) const {
    return std::max(0.0, weight - prices_[place] * tick_);
  }
  void set(Place place, Ticks price, Ticks floor) {
    total_ += std::max(0, price - floor) - std::max(0, prices_[place] - floors_[place]);
    prices_[place] = price;
    floors_[place] = floor;
  }
  void renew_floor(Name item);
  [[nodiscard]] std::int64_t sum_of_prices() const;

  const Context* context_;
  const View* ground_;
  double tick_ = 1;      // A power of two,
  double per_tick_ = 1;  // and its inverse.
  absl::flat_hash_map<Slot, Contender> contenders_;
  std::uint64_t changes_ = 1;                  // Of the prices.
  absl::flat_hash_map<Slot, ExactSum> terms_;  // Of the worths that were amended since the last.
  std::size_t entries_ = 0;
  SparseArray<Place> places_{nowhere};
  std::vector<Ticks> prices_;
  std::vector<Ticks> floors_;
  std::vector<std::uint32_t> listings_;
  std::vector<Name> names_;
  std::vector<Place> free_;
  std::int64_t total_ = 0;
  absl::btree_multiset<std::pair<Name, double>> given_;  // Negated, so the largest is first.
};

}  // namespace dynsub::engine
