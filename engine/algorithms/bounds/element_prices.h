#pragma once

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <limits>
#include <optional>

#include "engine/algorithms/bounds/proof.h"
#include "engine/algorithms/parts/exchange_set.h"
#include "engine/ground/archive.h"
#include "engine/numeric/exact_sum.h"

namespace dynsub::engine {

/// Keeps a `Proof` true through insertions and deletions, for whoever measures the worths.
///
/// Where every newcomer beats the last, the excesses pile up, though few of them could be chosen
/// together. So under a matroid there is a second bound, whose prices rise with the newcomers. It
/// cannot take an excess back, and the smaller of the two counts.
class ElementPrices {
 public:
  explicit ElementPrices(Context& context)
      : context_(context), heaviest_(context), rising_(context) {}

  void reset(const Proof& proof);

  /// If not, the element need not be measured or inserted, since its singleton value bounds its
  /// worth.
  [[nodiscard]] bool may_have_excess(Slot slot) const {
    return context_.singleton(slot) > toll_.of(context_.ground, slot) &&
           !context_.is_too_large(slot);
  }
  /// Returns whether it has an excess.
  bool insert(Slot slot, double worth);
  /// `replacement`, if there is one, has taken the element's place in the selection.
  void erase(Slot slot, Slot replacement);
  /// For an amended element: its new worth, or the most by which that has risen.
  void update(Slot slot, double worth);
  void raise(Slot slot, double amount);
  /// Adds to the whole bound.
  void raise(double amount);

  [[nodiscard]] double bound() const { return std::min(bound_, rising_bound_); }
  [[nodiscard]] const Toll& toll() const { return toll_; }
  /// The number of elements that have an excess.
  [[nodiscard]] std::size_t excesses() const { return excesses_.size(); }

  void transfer(const Archive& archive);
  void check_invariants() const;

 private:
  [[nodiscard]] double price_in(const ExchangeSet& set, std::optional<Slot> room) const;
  void raise_prices(Slot newcomer, double worth);
  void replace_in(ExchangeSet& set, Slot slot, Slot replacement) const;
  void record(Slot slot, double excess);

  Context& context_;
  double fixed_ = 0;
  double bound_ = 0;  // With the excesses.
  Toll toll_;
  ExchangeSet heaviest_;  // B
  ExchangeSet rising_;    // B, with the newcomers that have displaced its members.
  double rising_bound_ = std::numeric_limits<double>::infinity();
  absl::flat_hash_map<Slot, double> excesses_;
  ExactSum excess_total_;  // In doubles, one huge element passing through would wipe out the rest.
};

}  // namespace dynsub::engine
