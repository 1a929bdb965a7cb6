#pragma once

#include <absl/container/flat_hash_map.h>

#include <optional>

#include "engine/algorithms/parts/chain.h"
#include "engine/numeric/exact_sum.h"

namespace dynsub::engine {

/// Works out the singleton values. After an amendment of its items or its score, that of a large
/// element takes no longer than that of a small one, where the objective allows it.
class Singletons {
 public:
  explicit Singletons(Context& context);

  /// One query. 0 for a given element, and where the function changes with the collection.
  [[nodiscard]] double measure(Slot slot) const;

  /// Call for each changed item.
  void note(Slot slot, const ItemChange& change);
  /// After the change. It depends on the element alone, and not on how that came about.
  [[nodiscard]] double measure(const Amendment& amendment);
  void forget(Slot slot) { sums_.erase(slot); }

 private:
  Context& context_;
  std::optional<Chain> nothing_;  // Stays empty: singleton values are gains against it.
  // The objective's own value on each large element that has been amended. It is only a cache.
  absl::flat_hash_map<Slot, ExactSum> sums_;
};

}  // namespace dynsub::engine
