#include "engine/algorithms/repair/solve_schedule.h"

#include <algorithm>
#include <cmath>

#include "engine/algorithms/parts/improvement.h"

namespace dynsub::engine {

void SolveSchedule::note_update(std::size_t chosen, std::size_t live) {
  constexpr double payment = 8;
  constexpr double updates_of_grace = 1024;  // While the store is small, every update matters.
  paid_ += payment * effort_for(tolerance_);
  debt_ = std::max(debt_ - 1, 0.0);
  income_ = 32 + 4 * static_cast<double>(chosen);
  credit_ = updates_of_grace + static_cast<double>(live);
}

void SolveSchedule::borrow(double work) { debt_ += work / income_; }

void SolveSchedule::note_solve(double share, double work) {
  proven_ = std::min(share, 1.0);
  cost_ = work;
  paid_ = 0;
}

bool SolveSchedule::is_due(double share) const {
  if (is_close(share)) return false;
  // Where much is chosen, small slips come often and solves are dear.
  if (has_slipped(share, (paid_ >= cost_ / 8 ? 1 : 3) * tolerance_)) return debt_ <= 0.75 * credit_;
  return paid_ >= cost_ && debt_ <= 0.5 * credit_;
}

bool SolveSchedule::has_slipped(double share, double part) const {
  return !(share >= proven_ - (part + rounding) * std::abs(proven_));
}

bool SolveSchedule::is_close(double share) const { return share >= close_share() - 2 * rounding; }

}  // namespace dynsub::engine
