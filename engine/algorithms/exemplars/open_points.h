#pragma once

#include <algorithm>
#include <span>

#include "engine/algorithms/exemplars/box_tree.h"

namespace dynsub::engine {

[[nodiscard]] inline bool is_copy_of_any(const Points& points, Slot slot,
                                         std::span<const Slot> others) {
  return std::ranges::any_of(others, [&](Slot other) { return points.are_copies(slot, other); });
}

/// The points that some element could serve better than they are served.
class OpenPoints {
 public:
  /// `best_of` is how well a point is served, or infinity if it has no weight.
  OpenPoints(const Points& points, std::span<const Slot> all,
             const std::function<float(Slot)>& best_of, std::uint64_t& steps)
      : points_(points), best_of_(best_of), tree_(points, best_of, steps) {
    for (const Slot point : all) note_lowered(point);
  }

  /// The point is new, or is served worse than it was.
  void note_lowered(Slot point) {
    if (best_of_(point) < points_.cap(point)) tree_.insert(point);
  }
  void erase(Slot point) { tree_.erase(point); }

  /// A copy of an exemplar ties on a whole cluster, which no bound could rule out.
  [[nodiscard]] bool would_gain_from(Slot candidate, std::span<const Slot> exemplars) {
    return !is_copy_of_any(points_, candidate, exemplars) &&
           tree_.find(candidate, points_.bottom(), [](Slot /*point*/) { return true; });
  }

 private:
  const Points& points_;
  std::function<float(Slot)> best_of_;
  BoxTree tree_;
};

}  // namespace dynsub::engine
