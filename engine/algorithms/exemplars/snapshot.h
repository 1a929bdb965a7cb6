#pragma once

#include <span>
#include <vector>

#include "engine/algorithms/exemplars/catalogue.h"
#include "engine/algorithms/exemplars/clusters.h"

namespace dynsub::engine {

/// The live elements as a catalogue, for the work that is done on one. Its slots are *rows*: the
/// elements are numbered afresh, the oldest first.
class Snapshot {
 public:
  /// What the exemplars are in it.
  enum class Role { candidates, given };

  Snapshot(const Context& live, const Clusters& clusters, Monitor monitor,
           Role role = Role::candidates);

  [[nodiscard]] Catalogue& catalogue() { return catalogue_; }
  [[nodiscard]] const std::vector<Slot>& rows_of_exemplars() const { return exemplars_; }
  [[nodiscard]] Slot slot_of(Slot row) const { return slots_[index(row)]; }
  [[nodiscard]] std::vector<Slot> slots_of(std::span<const Slot> rows) const;

  /// Adds what has been done here to the live problem's counts.
  void charge(Context& live) const;

 private:
  std::vector<Slot> slots_;
  std::vector<Slot> exemplars_;
  Context context_;
  Catalogue catalogue_;
};

}  // namespace dynsub::engine
