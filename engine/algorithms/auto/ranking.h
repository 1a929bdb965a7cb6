#pragma once

#include <absl/container/btree_set.h>

#include "engine/ground_set.h"

namespace dynsub::engine {

/// An element, and a gain or a bound on it.
struct Ranked {
  double gain = 0;
  Sequence sequence = 0;
  Slot slot = no_slot;

  /// The larger gain comes first, and then the earlier insertion.
  bool operator<(const Ranked& other) const {
    return gain != other.gain ? gain > other.gain : sequence < other.sequence;
  }

  template <class Fields>
  void fields(Fields& each) {
    each(gain, sequence, slot);
  }
};

/// The live elements in order of singleton value, which bounds every gain. Lazy greedy reads from
/// the top, and never touches the many that cannot matter. Worthless elements are left out.
class Ranking {
 public:
  using Entries = absl::btree_set<Ranked>;

  explicit Ranking(const GroundSet& ground) : ground_(ground) {}

  void insert(Slot slot) {
    if (ground_.singleton(slot) > 0) entries_.insert(entry(slot));
  }
  void erase(Slot slot) { entries_.erase(entry(slot)); }

  [[nodiscard]] const Entries& entries() const { return entries_; }

 private:
  [[nodiscard]] Ranked entry(Slot slot) const {
    return {ground_.singleton(slot), ground_.sequence(slot), slot};
  }

  const GroundSet& ground_;
  Entries entries_;
};

}  // namespace dynsub::engine
