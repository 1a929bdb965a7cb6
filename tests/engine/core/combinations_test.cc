// Each feature of a problem, and each pair of them, against brute force and through reloading.

#include "tests/support/combinations.h"

#include <algorithm>
#include <iterator>
#include <memory>
#include <set>
#include <utility>

#include "dynsub/describe.h"
#include "dynsub/select.h"
#include "tests/support/reload.h"

namespace dynsub::test {
namespace {

using engine::Core;

void apply_checked(Core& core, const Update& update) {
  core.validate({&update, 1}, false);
  core.apply({&update, 1});
}

std::set<Sequence> insertions_chosen_by(const Core& core) {
  std::set<Sequence> sequences;
  for (const engine::Handle handle : core.selector().selection())
    sequences.insert(core.collection().sequence(handle));
  return sequences;
}

bool is_monotone(const Problem& problem) {
  return !problem.costs && dynsub::describe(problem.objective).monotone;
}

}  // namespace

TEST_CASE("every combination stays allowed, reports truly, and is near the optimum") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  double all_shares = 0;
  double reports = 0;
  for (const Combination& combination : every_combination()) {
    INFO(combination.describe(), " seed ", seed + 1);
    Core core(combination.problem);
    Judge judge(combination.problem);
    std::set<Sequence> before;
    std::size_t changes = 0;
    double shares = 0;
    const auto stream = combination.stream(++seed, {.updates = 60, .most_live = 8, .decades = 1});
    for (const Update& update : stream) {
      apply_checked(core, update);
      judge.apply(update);
      core.check_invariants();
      const std::set<Sequence> now = insertions_chosen_by(core);
      std::vector<Sequence> moved;
      std::ranges::set_symmetric_difference(std::exchange(before, now), now,
                                            std::back_inserter(moved));
      changes += moved.size();
      // User code is never certified unasked.
      const Solution solution = core.selector().certify({});
      REQUIRE(solution.changes == changes);
      shares += judge.check_against_optimum(solution);
    }
    if (is_monotone(combination.problem)) CHECK(shares / static_cast<double>(stream.size()) >= 0.9);
    all_shares += shares;
    reports += static_cast<double>(stream.size());
  }
  CHECK(all_shares / reports >= 0.97);
}

TEST_CASE("every combination is solved once within its proven ratio") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  for (const Combination& combination : every_combination()) {
    INFO(combination.describe(), " seed ", seed + 1);
    Judge judge(combination.problem);
    std::size_t count = 0;
    for (const Update& update :
         combination.stream(++seed, {.updates = 60, .most_live = 10, .decades = 1})) {
      judge.apply(update);
      if (++count % 6 != 0) continue;
      const Selected selected = select(judge.problem(), judge.collection().all());
      const double share = judge.check_against_optimum(selected.solution);
      const Constraint& constraint = judge.problem().constraint;
      if (is_monotone(combination.problem) && !(constraint.budget && constraint.k))
        CHECK(share >= 0.5 - 1e-6);
      double sum = 0;
      for (const double gain : selected.gains) sum += gain;
      CHECK(sum == doctest::Approx(selected.solution.value));
    }
  }
}

TEST_CASE("every combination goes on from its saved state as if it had never stopped") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  for (const Combination& combination : every_combination()) {
    if (!is_in_sample(++seed)) continue;
    INFO(combination.describe(), " seed ", seed);
    Core straight(combination.problem);
    Judge judge(combination.problem);
    auto reloaded = std::make_unique<Core>(combination.problem);
    for (const Update& update : combination.stream(seed, {.updates = 200, .most_live = 70})) {
      apply_checked(straight, update);
      apply_checked(*reloaded, update);
      judge.apply(update);
      REQUIRE(reloaded->selector().counters() == straight.selector().counters());
      if (straight.log().sequence % 11 != 0) continue;
      reloaded = saved_and_loaded(*reloaded);
      REQUIRE(reloaded->selector().solution() == straight.selector().solution());
      REQUIRE(reloaded->selector().save() == straight.selector().save());
      reloaded->check_invariants();
      judge.check(reloaded->selector().solution());
    }
  }
}

TEST_CASE("a solve that is spread over updates survives given elements, minimums and reloading") {
  const Problem problem{.objective = coverage(),
                        .constraint = {.k = 150, .at_least = {{"rare", 8}}}};
  Dice dice(flag("seed", 1));
  Core straight(problem);
  Judge judge(problem);
  auto reloaded = std::make_unique<Core>(problem);
  std::size_t reloads_within_a_solve = 0;
  const auto apply = [&](const Update& update) {
    straight.apply({&update, 1});
    reloaded->apply({&update, 1});
    judge.apply(update);
    REQUIRE(reloaded->selector().counters() == straight.selector().counters());
    if (straight.selector().passing_words() == 0 || !dice.chance(0.3)) return;
    ++reloads_within_a_solve;
    reloaded = saved_and_loaded(*reloaded);
    reloaded->check_invariants();
    judge.check(reloaded->selector().solution());
  };
  constexpr int window = 2500;
  for (int i = 0; i < 2 * window; ++i) {
    Element element{.id = std::to_string(i),
                    .group = dice.chance(0.003) ? "rare" : "usual",
                    .given = dice.chance(0.05)};
    for (int item = 0; item < 6; ++item)
      element.items.emplace_back(std::to_string(dice.below(2000)));
    apply(Insert{element});
    if (i >= window) apply(Erase{std::to_string(i - window)});
  }
  CHECK(reloads_within_a_solve > 0);
  CHECK(straight.selector().solution().value >=
        0.97 * select(problem, judge.collection().all()).solution.value);
}

}  // namespace dynsub::test
