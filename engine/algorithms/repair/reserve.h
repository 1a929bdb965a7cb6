#pragma once

#include <absl/container/btree_set.h>

#include <cstddef>
#include <utility>
#include <vector>

#include "engine/algorithms/context.h"
#include "engine/base/ranked_set.h"
#include "engine/constraints/entry.h"

namespace dynsub::engine {

/// The best elements that are not chosen, by their gains when they were last measured.
class Reserve {
 public:
  explicit Reserve(const Context& context);

  /// Takes the element in, or corrects its gain.
  void put(Slot slot, double gain);
  /// Lets the worst go, until at most so many are left.
  void trim(std::size_t most);
  void erase(Slot slot);
  void clear();

  /// Those worth trying in the place of a member that leaves: the `count` best of all, and the few
  /// best of its rivals in the matroid. The best comes first.
  [[nodiscard]] std::vector<Ranked> replacements_for(Slot member, std::size_t count) const;

  [[nodiscard]] const RankedSet& spares() const { return spares_; }

 private:
  [[nodiscard]] ConflictKeys keys_of(Slot slot) const;

  const View& ground_;
  const ConstraintEntry* kind_;
  RankedSet spares_;
  absl::btree_set<std::pair<Name, Ranked>> by_key_;
};

}  // namespace dynsub::engine
