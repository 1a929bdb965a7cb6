#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/algorithms/bounds/descent.h"
#include "engine/algorithms/bounds/item_prices.h"
#include "engine/algorithms/bounds/proof.h"
#include "engine/algorithms/greedy/ranking.h"
#include "engine/numeric/price_steps.h"

namespace dynsub::engine {

struct SearchLimits {
  std::size_t steps = 0;
  double enough = 1;  ///< A search ends once the selection is proven to have this share,
  std::uint64_t most_read = UINT64_MAX;  ///< or once it has read so many items.
  /// It gives up rather than have contenders with more items than this in all, where each
  /// contender itself counts as several.
  std::size_t most_entries = SIZE_MAX;
};

inline constexpr std::size_t entries_always_allowed = std::size_t{1} << 23U;

/// A limit that keeps a search's memory and pause in proportion to the selection, in a collection
/// so large and so even that most of it would contend.
[[nodiscard]] std::size_t most_entries_for(const View& ground, std::span<const Slot> selection);

/// Moves the prices of items to where they give a low bound. It lasts for one such search, during
/// which the elements must not change.
class PriceSearch final : public Dual {
 public:
  /// Every element whose singleton value is above `toll` must be a contender already. `courses` is
  /// only memory to work in.
  PriceSearch(Context& context, const Ranking& ranking, ItemPrices& prices, PriceCourses& courses,
              Toll toll, SearchLimits limits)
      : context_(context),
        ranking_(ranking),
        prices_(prices),
        toll_(toll),
        limits_(limits),
        courses_(courses) {
    courses_.restart();
  }

  /// Moves the prices to where they might prove that the selection is the best. It takes that back,
  /// and returns false, if the bound is then worse than the one that the old prices give.
  bool start_from(std::span<const Slot> selection, double old_bound);

  /// Leaves the best prices that it has found, and just the contenders that those need. Returns the
  /// heaviest allowed set at them, or nothing if it gave up.
  std::optional<Load> run(const Descent& descent, const Monitor& monitor);

  /// The items that it has read so far, where any other work counts as several.
  [[nodiscard]] std::uint64_t items_read() const { return items_read_; }

 private:
  using Place = ItemPrices::Place;
  using Ticks = ItemPrices::Ticks;

  double evaluate() override;
  void keep() override;
  bool step(double amount) override;

  bool lower_toll(Toll toll);
  void count_servers(const Load& load);

  Context& context_;
  const Ranking& ranking_;
  ItemPrices& prices_;
  Toll toll_;
  SearchLimits limits_;
  std::uint64_t items_read_ = 0;
  bool has_given_up_ = false;

  std::optional<Load> load_;  // At the present prices, once they have been evaluated.
  std::optional<Load> best_load_;
  bool is_at_best_ = false;
  std::vector<Ticks> best_prices_;  // Unless they are the present ones.
  PriceCourses& courses_;
};

}  // namespace dynsub::engine
