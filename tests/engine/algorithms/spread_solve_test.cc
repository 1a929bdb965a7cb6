// A solve that is too long for one update, and the ranking that it reads.

#include <algorithm>
#include <set>

#include "engine/algorithms/greedy/ranking.h"
#include "engine/core/core.h"
#include "tests/support/reload.h"
#include "tests/support/streams.h"
#include "tests/support/workbench.h"

namespace dynsub::test {
namespace {

using engine::Core;
using engine::Ranked;
using engine::Ranking;
using engine::Slot;

bool is_solving(const Core& core) { return core.selector().passing_words() > 0; }

// Every solve must go through all of these, since each is as good as any other until one is chosen.
Element overlapping(std::size_t number, Dice& dice) {
  Element element{.id = std::to_string(number), .group = std::to_string(dice.below(3))};
  for (int i = 0; i < 4; ++i) element.items.emplace_back(std::to_string(dice.below(14)));
  element.ends = {std::to_string(dice.below(99)), std::to_string(dice.below(99))};
  element.vector = {static_cast<float>(dice.unit() - 0.5), static_cast<float>(dice.unit() - 0.5)};
  return element;
}

// With prices, most solves would need no greedy.
Objective unpriced() { return sum_of({{1, coverage()}}); }

// A member goes, and the bound does not, so the proven share slips, though not below the guarantee.
std::vector<Update> slip() {
  return {Insert{{.id = "decoy", .vector = {0, 0}, .score = 5, .group = "0", .ends = {{"0", "1"}}}},
          Solve{}, Erase{"decoy"}};
}

// With this many reference points, greedy works with ceilings.
Objective wide_facility_location() {
  Dice dice(2);
  std::vector<std::vector<float>> points(2000);
  for (auto& point : points) point = overlapping(0, dice).vector;
  return facility_location(points);
}

}  // namespace

TEST_CASE("a long solve is spread over updates, and goes on from its saved state") {
  constexpr std::size_t size = 9000;
  for (Problem problem : {Problem{unpriced(), at_most(5)}, Problem{unpriced(), per_group(2)},
                          Problem{unpriced(), forest(5)}, Problem{unpriced(), at_most(5), true},
                          Problem{wide_facility_location(), at_most(3)}}) {
    problem.tuning.tolerance = 0.002;
    INFO(problem.objective.name, " under ", describe({unpriced(), problem.constraint}));
    Dice dice(flag("seed", 1));
    Core straight(problem);
    std::size_t made = 0;
    for (; made < size; ++made)
      straight.apply(std::vector<Update>{Insert{overlapping(made, dice)}});

    auto reloaded = saved_and_loaded(straight);
    for (int turns = 0; turns < 12;) {
      REQUIRE(made < 4 * size);
      // The deleted element is in the solve's queue, and the newcomer takes over its slot.
      const std::vector<Update> updates{Erase{std::to_string(made - size)},
                                        Insert{overlapping(made, dice)}};
      ++made;
      const std::uint64_t before = straight.selector().counters().queries;
      straight.apply(updates);
      reloaded->apply(updates);
      REQUIRE(straight.selector().counters().queries - before < 40'000);
      REQUIRE(reloaded->selector().solution() == straight.selector().solution());
      if (problem.objective.name == "sum" && !problem.costs && !is_solving(straight)) {
        straight.apply(slip());
        reloaded->apply(slip());
        REQUIRE(is_solving(straight));
      }
      if (!is_solving(straight)) continue;
      ++turns;
      REQUIRE(reloaded->selector().save() == straight.selector().save());
      reloaded = saved_and_loaded(*reloaded);
      reloaded->check_invariants();
    }
  }
}

TEST_CASE("a solve that is spread accounts for all that came and went meanwhile") {
  for (const Constraint& constraint : {at_most(5), per_group(2, 5)}) {
    Dice dice(flag("seed", 1));
    Core core({unpriced(), constraint});
    const auto apply = [&](const Update& update) { core.apply({&update, 1}); };
    std::size_t made = 0;
    const auto wait_for_a_solve = [&] {
      if (!is_solving(core)) core.apply(slip());
      REQUIRE(is_solving(core));
    };
    for (; made < 30'000; ++made) apply(Insert{overlapping(made, dice)});

    // Four sets can cover the 14 items, so the optimum is 16.
    wait_for_a_solve();
    apply(Insert{{.id = "newcomer", .items = {"x", "y"}, .group = "new"}});
    for (REQUIRE(is_solving(core)); is_solving(core);) apply(Erase{"absent"});
    CHECK(core.selector().solution().upper_bound.value() >= 16);
    // The proven share has slipped, unless the newcomer was taken. The next solve will take it.
    do apply(Erase{"absent"});
    while (is_solving(core));
    CHECK(core.selector().solution().value >= 15);

    // The solve's first pick is the largest element, and is deleted under it, again and again.
    for (int round = 0; round < 4; ++round) {
      apply(Insert{{.id = "large" + std::to_string(round),
                    .items = {{"0", 2.0 - round / 8.0}, "1", "2", "3"},
                    .group = "0"}});
    }
    for (int round = 0; round < 4; ++round) {
      wait_for_a_solve();
      apply(Erase{"large" + std::to_string(round)});
      core.check_invariants();
    }
    while (is_solving(core)) apply(Erase{"absent"});
    CHECK(core.selector().solution().upper_bound.value() >= 16);
    CHECK(core.selector().structure().regime == "certified repair");
  }
}

TEST_CASE("a ranking reads the same however little of it is kept sorted") {
  Dice dice(flag("seed", 1));
  Workbench bench({additive(), at_most(1)});
  engine::View& ground = bench.context.ground;
  Ranking ranking(bench.context, engine::Ties::scattered);
  std::vector<Slot> live;
  const auto churn = [&](int insertions) {
    for (int i = 0; i < insertions; ++i) {
      live.push_back(bench.add({.id = std::to_string(bench.context.now()),
                                .score = static_cast<double>(dice.below(20))}));
      ranking.insert(live.back());
      if (dice.chance(0.7)) continue;
      std::swap(live[dice.below(live.size())], live.back());
      ranking.erase(live.back());
      bench.remove(live.back());
      live.pop_back();
    }
  };
  for (int round = 0; round < 30; ++round) {
    churn(200);
    dice.chance(0.3) ? ranking.insert_all() : ranking.reserve_reads(dice.below(300));
    const Sequence last = bench.context.now();
    ranking.close(last);
    churn(50);

    std::set<Ranked> expected;
    for (const Slot slot : live) {
      if (ground.sequence(slot) > last || bench.context.singleton(slot) == 0) continue;
      expected.insert({bench.context.singleton(slot),
                       precedence_of(ground.sequence(slot), engine::Ties::scattered), slot});
    }
    auto next = std::next(expected.begin(), static_cast<long>(dice.below(expected.size())));
    for (Ranking::Reader reader(ranking, *next); !reader.has_ended(); ++next) {
      REQUIRE((next != expected.end() && reader.take().slot == next->slot));
    }
    REQUIRE(next == expected.end());
    CHECK(ranking.reopen() == ground.slots(last));
  }
}

}  // namespace dynsub::test
