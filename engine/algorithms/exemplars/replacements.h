#pragma once

#include <absl/functional/function_ref.h>

#include <span>
#include <vector>

#include "engine/algorithms/exemplars/clusters.h"

namespace dynsub::engine {

/// Who might take the place of each exemplar or given element that one update has deleted or
/// weakened. An update may delete many, so the choice waits until it is known who is left.
class Replacements {
 public:
  struct Place {
    Slot holder = no_slot;  ///< A weakened exemplar that is still there.
    std::vector<Slot> nominees;
  };

  Replacements(const Context& context, const Clusters& clusters)
      : context_(context), clusters_(clusters) {}

  /// Nominates some of the points that it serves, while it still does.
  void nominate_for(Slot leaver, bool holds_on = false);
  /// For the last place, before the others.
  void nominate(Slot slot);
  void withdraw(Slot slot) { nominated_.erase(slot); }
  [[nodiscard]] std::vector<Place> take();

  /// The few candidates, of all that fit, that promise most by their scores and sizes alone.
  [[nodiscard]] std::vector<Slot> prospects(std::span<const Slot> slots, std::size_t count,
                                            absl::FunctionRef<bool(Slot)> fits) const;

 private:
  const Context& context_;
  const Clusters& clusters_;
  std::vector<Place> places_;
  SlotSet nominated_;  // Those that are still live.
};

}  // namespace dynsub::engine
