#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "engine/algorithms/context.h"
#include "engine/base/ranked.h"

// Every upper bound here has one shape. The value of a set is at most some number plus the *worths*
// of its members, so the optimum is at most that number plus the heaviest allowed set's worth.
//
// To keep such a bound true while elements come and go, each worth is split into a *price* and an
// *excess* over it, so that the prices of any allowed set add up to at most a fixed amount.

namespace dynsub::engine {

/// The least that the constraint charges an element. One that is worth no more has no excess.
struct Toll {
  double each = 0;      ///< λ: the whole price under a size limit, and the least in a matroid.
  double per_size = 0;  ///< Is added to that, under a budget.

  /// One that no element is above.
  static Toll highest() { return {HUGE_VAL, HUGE_VAL}; }
  [[nodiscard]] double of(const View& ground, Slot slot) const {
    return per_size == 0 ? each : each + per_size * ground.size_of(slot);
  }
  [[nodiscard]] Toll times(double factor) const { return {factor * each, factor * per_size}; }
  bool operator==(const Toll&) const = default;

  template <class Fields>
  void fields(Fields& all) {
    all(each, per_size);
  }
};

/// A bound as it stands right after a solve.
struct Proof {
  std::vector<Slot> base;  ///< If the worths are gains, the set that they are measured against.
  double fixed = 0;        ///< All of the bound but the excesses.
  Toll toll;
  std::vector<Ranked> excesses;
  std::vector<Ranked> heaviest;  ///< B, whose circuits set the prices in a matroid.

  // These three are about the worths alone.
  /// Under a size limit, where no element is worth more than `price`.
  static Proof from_price(const Constraint& constraint, double price);
  /// `heaviest` is a heaviest independent set, in decreasing order.
  static Proof from_heaviest(const Constraint& constraint, std::vector<Ranked> heaviest);
  /// Under a budget, where only the elements `above` have a better rate than this.
  static Proof from_rate(const View& ground, const Knapsack& knapsack, double rate,
                         std::vector<Ranked> above = {});

  /// Adds a base, whose value is given too.
  [[nodiscard]] Proof on(std::span<const Slot> slots, double value) &&;

  [[nodiscard]] double bound() const;

  template <class Fields>
  void fields(Fields& each) {
    each(base, fixed, toll, excesses, heaviest);
  }
};

/// A set that no allowed set outweighs. Under a budget it may hold a part of one element.
struct Load {
  std::vector<Ranked> members;
  double part_of_last = 1;
  Proof proof;  ///< Its bound is the load's worth.

  [[nodiscard]] double part(std::size_t i) const {
    return i + 1 == members.size() ? part_of_last : 1;
  }
};

/// Of some candidates, which have their worths as their gains.
[[nodiscard]] Load heaviest_allowed(Context& context, std::vector<Ranked> candidates);

}  // namespace dynsub::engine
