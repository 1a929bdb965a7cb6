#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/algorithms/exemplars/clusters.h"
#include "engine/algorithms/exemplars/open_points.h"

namespace dynsub::engine {

/// Keeps a promise that trials cannot, since they look at only a few elements: a place stays empty
/// only if no allowed element would add any value. It is for problems without costs or a budget.
///
/// While there is room, the allowed elements that add nothing are *idle*. One of those can come to
/// add value only through a point that is new, or has lost its exemplar.
class Vacancies {
 public:
  Vacancies(Context& context, Clusters& clusters) : context_(context), clusters_(clusters) {}

  [[nodiscard]] bool is_promised() const {
    return !context_.problem.costs && !context_.problem.constraint.budget;
  }

  /// The point is new, or has lost its floor.
  void note_lowered(Slot slot);
  void note_deletion(Slot slot);
  /// The exemplar has left these members.
  void note_departure(Slot exemplar, std::span<const Slot> members);
  /// The constraint may allow elements that it did not.
  void note_freed_place() { has_freed_a_place_ = true; }
  /// Forgets all that it knew.
  void reset();

  /// Adds exemplars until the promise holds again. Returns whether there were any.
  bool fill();

  [[nodiscard]] std::size_t idle() const { return idle_.size(); }
  void transfer(const Archive& archive);
  void check_invariants() const;

 private:
  [[nodiscard]] std::vector<Slot> suspects();
  void wake_for(Slot point, std::vector<Slot>& woken);
  void set_idle(Slot slot);
  void forget();
  [[nodiscard]] bool adds_value(Slot candidate, std::optional<OpenPoints>& open) const;

  Context& context_;
  Clusters& clusters_;
  SlotSet idle_;
  // Each is made when it is first needed.
  std::optional<OpenPoints> open_;
  std::optional<BoxTree> idle_tree_;  // Without the copies of exemplars.
  // Since the last `fill`:
  SlotSet lowered_;  // Points that are new, or have lost their exemplar.
  bool has_freed_a_place_ = false;
};

}  // namespace dynsub::engine
