#pragma once

#include <cstddef>

namespace dynsub::engine {

/// Says when certified repair solves again: when the proven share has slipped, or when the updates
/// have paid for a solve. All work here is in *queries*, of the mean live element.
///
/// A stream can make the share slip at every update. So each solve also adds to a *debt*, which
/// updates pay off at about the rate of a paper algorithm's own cost. Each kind of solve leaves
/// some of the credit to the more urgent kinds.
class SolveSchedule {
 public:
  explicit SolveSchedule(double tolerance) : tolerance_(tolerance) {}

  /// Call once for each update, with the sizes of the selection and the ground set.
  void note_update(std::size_t chosen, std::size_t live);
  /// Adds to the debt.
  void borrow(double work);
  void note_solve(double share, double work);

  [[nodiscard]] bool is_due(double share) const;
  /// Whether the share is lower than after the last solve, by more than this part of that.
  [[nodiscard]] bool has_slipped(double share, double part) const;
  /// Once so much is proven, no solve could be worth its changes.
  [[nodiscard]] double close_share() const { return 1 - tolerance_ / 2; }
  [[nodiscard]] bool is_close(double share) const;
  /// Whether a solve that saves the guarantee may still be borrowed for.
  [[nodiscard]] bool has_credit() const { return debt_ <= credit_; }
  [[nodiscard]] double last_share() const { return proven_; }
  [[nodiscard]] double last_cost() const { return cost_; }

  template <class Fields>
  void fields(Fields& each) {
    each(proven_, cost_, paid_, debt_, income_, credit_);
  }

 private:
  double tolerance_;
  double proven_ = 1;  // By the last solve,
  double cost_ = 0;    // which took this much work,
  double paid_ = 0;    // of which the updates since have paid this.
  double debt_ = 0;    // The updates whose income has been spent ahead,
  double credit_ = 0;  // and the most that may be.
  double income_ = 1;  // Of one update.
};

}  // namespace dynsub::engine
