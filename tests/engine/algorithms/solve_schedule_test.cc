#include "engine/algorithms/repair/solve_schedule.h"

#include "tests/support/support.h"

namespace dynsub::test {
namespace {

constexpr int never = 100'000;

// After a solve that proved one share and cost 3,200, the updates until the next is due.
int updates_until_due(double proven, double share, double tolerance = 0.01, double borrowed = 0) {
  engine::SolveSchedule schedule(tolerance);
  schedule.note_update(17, 976);  // An income of 100, and a credit of 2,000 updates.
  schedule.note_solve(proven, 3200);
  schedule.borrow(borrowed);
  int updates = 0;
  for (; updates < never && !schedule.is_due(share); ++updates) schedule.note_update(17, 976);
  return updates;
}

}  // namespace

TEST_CASE("a solve comes when the proven share has slipped, or when it is paid for") {
  CHECK(updates_until_due(1, 0.996) == never);
  CHECK(updates_until_due(1, 0.992) == 400);
  CHECK(updates_until_due(1, 0.988) == 50);
  CHECK(updates_until_due(1, 0.968) == 0);

  // A loose bound is measured against what the last solve proved.
  CHECK(updates_until_due(0.7, 0.695) == 400);
  CHECK(updates_until_due(0.7, 0.692) == 50);
  CHECK(updates_until_due(-0.5, -0.5) == 400);
}

TEST_CASE("a larger tolerance waits longer, and for a larger slip") {
  CHECK(updates_until_due(1, 0.985, 0.04) == never);
  CHECK(updates_until_due(1, 0.97, 0.04) == 1600);
  CHECK(updates_until_due(1, 0.95, 0.04) == 200);
  CHECK(updates_until_due(1, 1, 0) == never);
  CHECK(updates_until_due(1, 0.9999, 0) == 0);
}

TEST_CASE("a debt holds routine solves back first, and those that save the guarantee last") {
  CHECK(updates_until_due(0.7, 0.7, 0.01, 200'000) == 1000);
  CHECK(updates_until_due(0.7, 0.5, 0.01, 200'000) == 500);

  engine::SolveSchedule schedule(0.01);
  schedule.note_update(17, 976);
  schedule.borrow(200'000);
  CHECK(schedule.has_credit());
  schedule.borrow(100);
  CHECK(!schedule.has_credit());
  schedule.note_update(17, 976);
  CHECK(schedule.has_credit());
}

}  // namespace dynsub::test
