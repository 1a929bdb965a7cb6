#pragma once

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "engine/algorithms/parts/independent_set.h"

namespace dynsub::engine {

/// What the value would lose if this exemplar left.
struct Departure {
  Slot exemplar = no_slot;
  double cost = 0;
};

/// A candidate comes in, and `out` leaves unless it is `no_slot`.
struct Move {
  Slot out = no_slot;
  double gain = 0;
};

/// The exemplars as the constraint sees them: who may join, and who would best make room.
///
/// Under a size limit and quotas that takes logarithmic time. Under minimums or a budget, it also
/// passes over the weakest that cannot make room. Other matroids are asked through
/// `IndependentSet`, in time linear in k, and only about moves that would pay.
class Seats {
 public:
  explicit Seats(Context& context);

  /// An exemplar's *worth* is what the value would lose without it. `rank` settles ties, and is
  /// different for each.
  void add(Slot slot, Sequence rank, double worth);
  void remove(Slot slot);
  void set_worth(Slot slot, double worth);

  /// Lends each group one seat more than its quota, if it has any, while the size stays as it is.
  /// A seat can then pass from group to group, which no single swap within the quotas could do.
  void loosen_quotas();
  /// Returns the exemplars that must leave again: the weakest of each group that has too many.
  [[nodiscard]] std::vector<Slot> restore_quotas();

  [[nodiscard]] std::size_t size() const { return seats_.size(); }
  [[nodiscard]] bool is_at_size_limit() const { return size() == limit_; }
  [[nodiscard]] bool allows(Slot candidate);
  /// Whether too few seats are left for the minimums.
  [[nodiscard]] bool is_overbooked() const { return size() + reserved_ > limit_; }
  /// The exemplar of least worth that no minimum needs, with that worth.
  [[nodiscard]] std::optional<Departure> weakest() const;

  /// The best allowed way in for a candidate that adds `gain`, if it wins more than `least`. For
  /// the exemplars in `nearby`, leaving costs less than their worth, because the candidate would
  /// take over some of their points.
  [[nodiscard]] std::optional<Move> best_move(Slot candidate, double gain,
                                              std::span<const Departure> nearby, double least);

 private:
  struct Seat {
    double worth = 0;
    Sequence rank = 0;
    Slot slot = no_slot;

    bool operator<(const Seat& other) const {
      return worth != other.worth ? worth < other.worth : rank < other.rank;
    }
  };
  using Order = absl::btree_set<Seat>;

  /// How many more its group has than its minimum, which may be negative.
  [[nodiscard]] std::ptrdiff_t surplus_of(Slot slot) const;
  [[nodiscard]] bool can_afford(Slot candidate, Slot out = no_slot) const;
  /// The exemplars of the candidate's group if that is full, and otherwise null.
  [[nodiscard]] const Order* full_group_of(Slot candidate) const;
  [[nodiscard]] std::optional<Departure> weakest_making_room_for(Slot candidate);
  [[nodiscard]] bool allows_instead(Slot candidate, Slot out);
  /// Puts the exemplars, but for one, into `matroid_`, the weakest last.
  void line_up(Slot without = no_slot);

  const Constraint& constraint_;
  const GroundSet& ground_;
  std::size_t limit_;
  bool has_groups_;
  std::size_t reserved_;  // Empty seats that the minimums need.
  BudgetTracker budget_tracker_;
  bool is_loose_ = false;
  absl::flat_hash_map<Slot, Seat> seats_;
  Order order_;
  absl::flat_hash_map<Name, Order> groups_;  // With quotas or minimums.
  std::optional<IndependentSet> matroid_;    // With any other matroid,
  bool has_all_ = true;                      // and whether it holds just the exemplars now.
};

}  // namespace dynsub::engine
