#pragma once

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "engine/algorithms/greedy/ranking.h"
#include "engine/algorithms/parts/exchange_set.h"
#include "engine/algorithms/parts/subset.h"
#include "engine/ground/archive.h"
#include "engine/numeric/exact_sum.h"

// An upper bound on the optimum, from submodularity. For any base set R (only the empty one if f is
// not monotone) and an optimal set O,
//
//     f(O) ≤ f(R) + Σ over e in O of f(e | R).
//
// Split each gain f(e | R) into a *price* and an *excess* over it, so that the prices of any
// allowed set add up to at most a fixed amount. Then f(O) is at most f(R), plus that amount, plus
// the excesses of all live elements. docs/auto.md has the details.
//
// Where every newcomer beats the last, those excesses pile up, though few of them could be chosen
// together. So under a matroid there is a second bound, whose prices rise with the newcomers. It
// cannot take an excess back, and the smaller of the two counts.
//
// Given elements G are in R too, and f(G) is taken off. One that comes can only lower the optimum,
// and one that goes raises it by no more than f(G) falls. If f is not monotone, G is left out: the
// values of single elements bound their gains whatever is given.

namespace dynsub::engine {

/// A bound as it stands right after a solve.
struct Proof {
  std::vector<Slot> base;
  double fixed = 0;  ///< f(R), and the most that an allowed set's prices add up to.
  double price = 0;  ///< λ: every element's price under a size limit, and the least in a matroid.
  double price_per_size = 0;  ///< Is added to that, under a budget.
  std::vector<Ranked> excesses;
  std::vector<Ranked> heaviest;  ///< B, whose circuits set the prices in a matroid.

  /// Under a size limit, where no element gains more than `price` against the base.
  static Proof from_price(const Constraint& constraint, std::span<const Slot> base, double value,
                          double price);
  /// `heaviest` is a heaviest independent set under f(· | base), in decreasing order.
  static Proof from_heaviest(const Constraint& constraint, std::span<const Slot> base, double value,
                             std::vector<Ranked> heaviest);

  [[nodiscard]] double bound() const;
};

/// Keeps a proof true through insertions and deletions.
class Certificate {
 public:
  explicit Certificate(Context& context)
      : context_(context), base_(context), heaviest_(context), rising_(context) {}

  void reset(const Proof& proof);

  /// Returns whether the newcomer has an excess. Asks nothing if its singleton value is at most λ.
  bool insert(Slot slot);
  /// `replacements` have taken the element's place in the selection.
  void erase(Slot slot, std::span<const Slot> replacements);

  void add_given(Slot slot);
  void remove_given(Slot slot);

  [[nodiscard]] double bound() const { return std::min(bound_, rising_bound_); }
  /// The number of elements that have an excess.
  [[nodiscard]] std::size_t excesses() const { return excesses_.size(); }

  void transfer(const Archive& archive);
  void check_invariants() const;

 private:
  [[nodiscard]] double price_in(const ExchangeSet& set, std::optional<Slot> room) const;
  void raise_prices(Slot newcomer, double gain);
  void replace_in(ExchangeSet& set, Slot slot, Slot replacement) const;
  void record(Slot slot, double excess);

  Context& context_;
  Subset base_;
  double fixed_ = 0;
  double bound_ = 0;  // With the excesses.
  double price_ = 0;
  double price_per_size_ = 0;
  ExchangeSet heaviest_;  // B
  ExchangeSet rising_;    // B, with the newcomers that have displaced its members.
  double rising_bound_ = std::numeric_limits<double>::infinity();
  absl::flat_hash_map<Slot, double> excesses_;
  ExactSum excess_total_;  // In doubles, one huge element passing through would wipe out the rest.
};

}  // namespace dynsub::engine
