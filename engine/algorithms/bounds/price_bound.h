#pragma once

#include <absl/functional/function_ref.h>

#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/algorithms/bounds/element_prices.h"
#include "engine/algorithms/bounds/item_prices.h"
#include "engine/algorithms/bounds/price_search.h"
#include "engine/algorithms/greedy/ranking.h"

namespace dynsub::engine {

/// The upper bound for coverage from prices on its items (see descent.h). It holds at any prices,
/// so they stand still between two calls of `renew`.
class PriceBound {
 public:
  /// It has no prices at first, and its bound is infinite.
  explicit PriceBound(Context& context) : context_(context) {}

  /// It must be told of every element, given or not.
  void insert(Slot slot);
  /// `replacement`, if there is one, has taken the element's place in the selection.
  void erase(Slot slot, Slot replacement);

  /// These two are for an amendment in place. See `Algorithm`.
  void amend_item(Slot slot, const ItemChange& change);
  void end_amendment(const Amendment& amendment);

  enum class Start {
    old_prices,  ///< Which it must have.
    selection,   ///< Those that suit the selection, unless the old ones are better.
  };
  /// Searches for better prices, with the help of a good selection. Returns the work.
  double renew(const Ranking& ranking, std::span<const Slot> selection, double value, Start start,
               SearchLimits limits, const Monitor& monitor = {});
  void drop_prices() { prices_.reset(); }
  /// Updates enlist contenders too. This drops the prices if those have outgrown a search's limit.
  void limit_contenders(absl::FunctionRef<std::vector<Slot>()> selection);
  /// Takes the prices of one that has been told of the same elements. `renew` must follow.
  void start_from(const PriceBound& other);

  [[nodiscard]] bool has_prices() const { return prices_ != nullptr; }
  /// The lower of its own bound and another. If every value is whole, that is rounded down.
  [[nodiscard]] double bound(double other = HUGE_VAL) const;
  /// The worthiest elements that come near the toll, each with its worth, the best first.
  [[nodiscard]] std::vector<Ranked> worthiest(std::size_t count) const;

  void transfer(const Archive& archive);
  void check_invariants() const;

 private:
  struct Prices {
    /// With no contenders yet.
    explicit Prices(Context& context);

    [[nodiscard]] double bound() const { return items.total() + elements.bound(); }

    ItemPrices items;
    ElementPrices elements;
    PriceCourses courses;
  };

  [[nodiscard]] std::size_t fractions_of(Slot slot) const;

  Context& context_;
  std::unique_ptr<Prices> prices_;  // Most small selections never need any.
  std::size_t fractions_ = 0;       // The weights and the scores that are not whole.
};

}  // namespace dynsub::engine
