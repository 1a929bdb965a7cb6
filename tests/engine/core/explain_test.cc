// Why an element is or is not chosen.

#include <algorithm>
#include <cmath>

#include "dynsub/engine.h"
#include "engine/objectives/table.h"
#include "tests/support/distances.h"
#include "tests/support/streams.h"

namespace dynsub::test {
namespace {

using Standing = Explanation::Standing;

void check_against_definitions(const Problem& problem, const Engine& engine,
                               const Collection& collection, const Element& element) {
  const bool is_fixed = engine::has_fixed_function(problem);
  const auto value = [&](const std::vector<Element>& set) {
    return is_fixed ? value_of(problem, set) : weighted_value(problem, collection.all(), set);
  };
  const Solution solution = engine.solution();
  const std::vector<Element> chosen = collection.find(solution.ids);
  const double now = value(chosen);
  const auto is_near = [&](std::optional<double> found, double expected) {
    return found == expected ||
           std::abs(found.value() - expected) <= 1e-4 * (1 + std::abs(now) + std::abs(expected));
  };
  const auto without = [&](const std::string& id) {
    std::vector<Element> rest = chosen;
    std::erase_if(rest, [&](const Element& member) { return member.id == id; });
    return rest;
  };
  const auto with_it = [&](std::vector<Element> set) {
    set.push_back(element);
    return set;
  };

  const Explanation why = engine.explain(element.id);
  INFO(why.reason);
  REQUIRE(engine.solution() == solution);
  if (std::ranges::count(solution.ids, element.id) > 0) {
    REQUIRE(why.standing == Standing::chosen);
    REQUIRE(is_near(why.loss, now - value(without(element.id))));
    return;
  }
  REQUIRE(why.standing == Standing::not_chosen);
  REQUIRE(is_near(why.gain, value(with_it(chosen)) - now));
  REQUIRE(why.obstacle.empty() == is_allowed(problem, with_it(chosen)));
  std::optional<double> best;
  for (const Element& member : why.obstacle.empty() ? std::vector<Element>() : chosen) {
    const std::vector<Element> swapped = with_it(without(member.id));
    if (is_allowed(problem, swapped)) best = std::max(best.value_or(-HUGE_VAL), value(swapped));
  }
  REQUIRE(why.rival.has_value() == best.has_value());
  if (!best || !why.rival) return;
  REQUIRE(is_near(why.swap_gain, *best - now));
  REQUIRE(is_near(why.swap_gain, value(with_it(without(*why.rival))) - now));
  REQUIRE(is_near(why.rival_loss, now - value(without(*why.rival))));
}

}  // namespace

TEST_CASE("gains, losses and the best swap are those of the definitions") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  for (const Problem& problem : every_kind_of_state()) {
    if (engine::is_sampled(problem.objective)) continue;  // See influence_test.cc.
    if (problem.constraint.within || (++seed % 10 != 0 && problem.algorithm != "auto")) continue;
    INFO(describe(problem), " seed ", seed);
    Engine engine(problem);
    Collection collection;
    for (const Update& update : random_stream(problem, seed, {.updates = 20, .decades = 1})) {
      engine.apply({&update, 1});
      collection.apply(update);
    }
    for (const Element& element : collection.all())
      check_against_definitions(problem, engine, collection, element);
  }
}

TEST_CASE("an explanation names the constraint or the filter that keeps an element out") {
  Engine engine({additive(), per_group(1, 2)});
  const auto add = [&](const char* id, double score, const char* group) {
    engine.insert({.id = id, .score = score, .group = group, .size = score});
  };
  add("a", 8, "x");
  add("b", 2, "y");
  add("c", 4, "x");
  add("d", 1, "z");
  CHECK(engine.explain("c").reason ==
        "\"c\" is not chosen. Adding it would raise the value by 4, but it is kept out by the size "
        "limit of 2 and the quota of 1 for the group \"x\". The member to beat is \"a\": swapping "
        "the two would lower the value by 4.");
  CHECK(engine.explain("d").obstacle == "the size limit of 2");
  CHECK(engine.explain("d").rival == "b");
  CHECK(engine.explain("e").standing == Standing::absent);

  const auto under = [&](Problem problem, const char* id) {
    engine.define("other", std::move(problem));
    return engine.selection("other").explain(id);
  };
  CHECK(under({additive(), within_budget(3)}, "a").obstacle ==
        "its size of 8, which is above the whole budget of 3");
  CHECK(under({additive(), within_budget(14)}, "d").obstacle ==
        "the budget of 14, with 14 spent and its own size 1");
  CHECK(!under({additive(), within_budget(3)}, "a").rival);
  const Problem with_minimum{additive(), {.k = 2, .at_least = {{"z", 1}}}};
  CHECK(under(with_minimum, "c").rival == "a");
  CHECK(under(with_minimum, "c").obstacle ==
        "the size limit of 2 and the minimum for the group \"z\"");
  CHECK(under(with_minimum, "d").obstacle == "the minimum for the group \"z\"");
  CHECK(under({.objective = additive(), .constraint = at_most(1), .where = {"y"}}, "a").obstacle ==
        "the filter, which wants the tag \"y\"");
  CHECK(under({.objective = additive(), .constraint = at_most(1), .where_not = {"x"}}, "a")
            .standing == Standing::filtered_out);
  const Explanation in_group =
      under({.objective = additive(), .constraint = at_most(1), .each_group = true}, "c");
  CHECK((in_group.group == "x" && in_group.rival == "a"));
}

TEST_CASE("an explanation of medoids says who stands for an element") {
  Engine engine({medoids(), at_most(1)});
  for (const int x : {0, 1, 3}) engine.insert({.id = std::to_string(x), .vector = {float(x)}});
  engine.insert({.id = "had", .vector = {50}, .given = true});
  engine.insert({.id = "near it", .vector = {51}});
  engine.solve();
  CHECK(engine.explain("3").reason ==
        "\"3\" is not chosen. \"1\" stands for it, at a distance of 2. Adding it would lower the "
        "total distance by 2, but it is kept out by the size limit of 1. The member to beat is "
        "\"1\": swapping the two would raise the total distance by 2.");
  CHECK(engine.explain("1").stands_for == 3);
  CHECK(engine.explain("1").loss == 50 + 49 + 47 - 3);
  CHECK(engine.explain("near it").exemplar == "had");
  CHECK(engine.explain("had").standing == Standing::given);
}

}  // namespace dynsub::test
