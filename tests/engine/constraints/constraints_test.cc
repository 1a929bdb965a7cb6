#include <algorithm>

#include "engine/algorithms/parts/exchange_set.h"
#include "engine/algorithms/parts/independent_set.h"
#include "tests/support/custom.h"
#include "tests/support/streams.h"
#include "tests/support/workbench.h"

namespace dynsub::test {

using engine::Slot;

TEST_CASE("independence tests and swaps agree with the definition, for every prefix") {
  const Constraint quotas{.per_group = 1, .quotas = {{"p", 2}, {"r", 0}}};
  const Constraint one_quota{.k = 5, .quotas = {{"q", 1}}};
  for (const Constraint& constraint :
       {at_most(3), per_group(2), per_group(2, 4), quotas, one_quota, forest(), forest(3)}) {
    const Problem problem{.objective = additive(), .constraint = constraint};
    INFO(describe(problem));
    Dice dice(4);
    Workbench bench(problem);
    engine::IndependentSet set(bench.context);
    for (int step = 0; step < 300; ++step) {
      Element element = random_element(problem, dice, 1);
      element.id = std::to_string(step);
      const Slot slot = bench.add(element);
      std::optional<std::size_t> longest;
      for (std::size_t length = 0; length <= set.size(); ++length) {
        std::vector<Element> joined = bench.read(set.members().first(length));
        joined.push_back(element);
        REQUIRE(set.allows(slot, length) == is_allowed(problem, joined));
        if (is_allowed(problem, joined)) longest = length;
      }
      REQUIRE(set.room_for(slot) == longest);
      if (!longest) continue;

      std::vector<Slot> members(set.members().begin(), set.members().end());
      if (*longest < members.size()) std::erase(members, set.members()[*longest]);
      members.push_back(slot);
      REQUIRE(is_allowed(problem, bench.read(members)));
      set.assign(members);
      if (dice.chance(0.1)) set.truncate(dice.below(set.size()));
    }
  }
}

TEST_CASE(
    "an exchange set names the last-ranked member whose leaving makes room, as any of them leave") {
  const Constraint quotas{.per_group = 1, .quotas = {{"p", 3}, {"r", 0}}};
  for (const Constraint& constraint : {at_most(3), per_group(2, 4), quotas, forest(), forest(9),
                                       distinct_lengths(true), distinct_lengths(false, 3)}) {
    const Problem problem{.objective = additive(), .constraint = constraint};
    INFO(describe(problem));
    Dice dice(flag("seed", 1));
    Workbench bench(problem);
    engine::ExchangeSet set(bench.context);
    const auto remove = [&](Slot slot) {
      REQUIRE(set.remove(slot));
      bench.remove(slot);
    };
    for (std::uint64_t step = 0; step < 600; ++step) {
      Element element = random_element(problem, dice, 1);
      element.id = "e" + std::to_string(step);
      element.ends = {std::to_string(dice.below(16)), std::to_string(dice.below(16))};
      const Slot slot = bench.add(element);
      std::vector<Slot> members;
      for (const engine::Ranked& member : set.members()) members.push_back(member.slot);
      const auto fits_without = [&](Slot leaver) {
        std::vector<Slot> joined = members;
        std::erase(joined, leaver);
        joined.push_back(slot);
        return is_allowed(problem, bench.read(joined));
      };
      std::optional<Slot> expected;
      for (const Slot member : members) expected = fits_without(member) ? member : expected;
      if (fits_without(engine::no_slot)) expected = engine::no_slot;
      REQUIRE(set.room_for(slot) == expected);
      for (const engine::Ranked& member : set.members())
        REQUIRE(set.allows_instead(slot, {&member, 1}) == fits_without(member.slot));
      REQUIRE(set.allows(slot) == fits_without(engine::no_slot));

      if (expected && *expected != engine::no_slot) remove(*expected);
      if (expected) set.add({static_cast<double>(dice.below(5)), step, slot});
      if (expected && dice.chance(0.2)) {
        const auto skipped = static_cast<long>(dice.below(set.members().size()));
        remove(std::next(set.members().begin(), skipped)->slot);
      }
    }
  }
}

TEST_CASE("under a budget, an exchange set knows how many must leave, and who could alone") {
  Workbench bench({.objective = additive(), .constraint = within_budget(10)});
  engine::ExchangeSet set(bench.context);
  const auto sized = [&](double size) {
    return bench.add({.id = std::to_string(size), .size = size});
  };
  const std::array<engine::Ranked, 3> weakest_first{
      {{1, 0, sized(1)}, {2, 0, sized(2)}, {3, 0, sized(6)}}};
  set.assign(weakest_first);
  const Slot four = sized(4);
  CHECK(set.room_for(four) == weakest_first[0].slot);
  CHECK(!set.allows_instead(four, std::span(weakest_first).first(1)));
  CHECK(set.allows_instead(four, std::span(weakest_first).first(2)));
  CHECK(set.weakest_replaceable_by(four) == weakest_first[2].slot);
  CHECK(set.room_for(sized(0.5)) == engine::no_slot);
  CHECK(!set.room_for(sized(11)));
  CHECK(bench.context.counters.queries == 6);  // Only the singleton values.
}

TEST_CASE("a swap is found in a logarithmic number of independence tests") {
  Workbench bench({.objective = additive(), .constraint = per_group(1)});
  engine::IndependentSet set(bench.context);
  for (int i = 0; i < 1024; ++i) {
    set.push(bench.add({.id = "old " + std::to_string(i), .group = std::to_string(i)}));
  }
  for (const std::size_t group : {0U, 1U, 511U, 700U, 1023U}) {
    const Slot slot = bench.add({.id = std::to_string(group), .group = std::to_string(group)});
    const std::uint64_t before = bench.context.counters.queries;
    CHECK(set.room_for(slot) == group);
    CHECK(bench.context.counters.queries - before <= 12);
  }
}

}  // namespace dynsub::test
