// The upper bounds, against brute force and against instances worked by hand.

#include <hwy/targets.h>

#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "dynsub/engine.h"
#include "dynsub/select.h"
#include "engine/algorithms/bounds/price_bound.h"
#include "tests/support/combinations.h"
#include "tests/support/reload.h"
#include "tests/support/workbench.h"

namespace dynsub::test {
namespace {

using engine::PriceBound;

enum class Weights { ones, whole, far_apart };

std::vector<Combination> coverage_under_each_constraint() {
  std::vector<Combination> all;
  for (const Constraint& constraint :
       {at_most(3), per_group(1), per_group(2, 3), Constraint{.k = 3, .at_least = {{"r", 2}}},
        within_budget(6), within_budget(7, 2), forest(3)}) {
    for (const unsigned bits : {0U, 1U, 2U, 3U})
      all.push_back({{coverage(), constraint, /*costs=*/(bits & 1U) != 0}, (bits & 2U) != 0});
  }
  return all;
}

// The sets overlap enough for the bound from gains to be loose.
std::vector<Update> overlapping_sets(const Combination& combination, Weights weights,
                                     std::uint64_t seed, StreamShape shape) {
  Dice dice(seed);
  std::vector<Update> updates = combination.stream(seed, shape);
  for (Update& update : updates) {
    auto* insert = std::get_if<Insert>(&update);
    if (insert == nullptr) continue;
    Element& element = insert->element;
    element.items.clear();
    for (std::size_t count = dice.below(7); count > 0; --count) {
      const double whole = weights == Weights::ones ? 1 : static_cast<double>(dice.below(4));
      const double scale = std::pow(10, static_cast<double>(dice.below(13)) - 6) / 3;
      element.items.emplace_back(std::to_string(dice.below(shape.most_live + 4)),
                                 weights == Weights::far_apart ? whole * scale : whole);
    }
    if (weights != Weights::far_apart) element.score = std::round(std::fmod(element.score, 3));
  }
  return updates;
}

template <class Check>
void for_each_coverage_stream(StreamShape shape, Check check) {
  std::uint64_t seed = flag("seed", 1) * 1000;
  for (const Combination& combination : coverage_under_each_constraint()) {
    for (const Weights weights : {Weights::ones, Weights::whole, Weights::far_apart}) {
      INFO(combination.describe(), " seed ", seed + 1);
      check(combination.problem, overlapping_sets(combination, weights, ++seed, shape));
    }
  }
}

// Each pair of the sets shares an item, which no other has.
std::vector<Element> corners(int count) {
  std::vector<Element> sets;
  for (int one = 0; one < count; ++one) {
    Element& set = sets.emplace_back(Element{.id = std::to_string(one)});
    for (int other = 0; other < count; ++other) {
      if (other != one) set.items.emplace_back(std::to_string((1 << one) | (1 << other)));
    }
  }
  return sets;
}

}  // namespace

TEST_CASE("the live bound of coverage holds after every update, and is close") {
  double shares = 0;
  double reports = 0;
  for_each_coverage_stream({.updates = 70, .most_live = 9}, [&](const Problem& problem,
                                                                const std::vector<Update>& stream) {
    engine::Core core(problem);
    Judge judge(problem);
    for (const Update& update : stream) {
      core.apply({&update, 1});
      judge.apply(update);
      core.check_invariants();
      const Solution solution = core.selector().solution();
      static_cast<void>(judge.check_against_optimum(solution));
      if (problem.constraint.budget || problem.costs || !(solution.value > 0)) continue;
      shares += solution.value / solution.upper_bound.value();
      ++reports;
    }
  });
  CHECK(shares / reports >= 0.98);
}

TEST_CASE(
    "prices are dropped once insertions have brought more contenders than a search may have") {
  Workbench bench({coverage(), at_most(1)});
  PriceBound prices(bench.context);
  std::vector<engine::Slot> selection{bench.add({.id = "first", .items = {"0", "1"}})};
  prices.insert(selection.front());
  prices.renew(engine::Ranking::of_all(bench.context), selection, 2, PriceBound::Start::selection,
               {});
  Element large;
  for (int item = 0; item < 4096; ++item) large.items.emplace_back(std::to_string(item));
  // The manual's limit is about 8 million items, which is 2,048 of these.
  for (int count = 1; count <= 2500; ++count) {
    large.id = std::to_string(count);
    prices.insert(bench.add(large));
    prices.limit_contenders([&] { return selection; });
    if (count == 2000) CHECK(prices.has_prices());
  }
  CHECK(!prices.has_prices());
}

TEST_CASE("a search that is stopped leaves no prices, and so proves nothing false") {
  Workbench bench({coverage(), at_most(1)});
  PriceBound prices(bench.context);
  const std::vector<engine::Slot> selection{bench.add({.id = "small", .items = {"0"}})};
  prices.insert(selection.front());
  prices.insert(bench.add({.id = "large", .items = {"1", "2", "3"}}));
  const auto renew = [&](const engine::Monitor& monitor) {
    prices.renew(engine::Ranking::of_all(bench.context), selection, 1, PriceBound::Start::selection,
                 {.steps = 10}, monitor);
  };
  const auto stop = engine::Monitor::of_checks([] { throw std::runtime_error("stop"); });
  CHECK_THROWS_AS(renew(stop), std::runtime_error);
  CHECK(!prices.has_prices());
  renew({});
  CHECK(prices.bound() == 3);
  CHECK_THROWS_AS(renew(stop), std::runtime_error);
  CHECK(!prices.has_prices());
  CHECK(prices.worthiest(2).empty());
  prices.check_invariants();
}

// An engine would soon move the prices, and so hide a fault in keeping them true.
TEST_CASE("prices that stand still keep the bound true, however poor they are") {
  Dice dice(flag("seed", 1));
  for_each_coverage_stream({.updates = 70, .most_live = 9}, [&](const Problem& problem,
                                                                const std::vector<Update>& stream) {
    if (!problem.constraint.at_least.empty()) return;  // Those in force would change.
    Workbench bench(problem);
    PriceBound prices(bench.context);
    Judge judge(problem);
    for (const Update& update : stream) {
      const std::vector<Element> before = judge.collection().all();
      judge.apply(update);
      const auto* insert = std::get_if<Insert>(&update);
      for (const Element& old : before) {
        if (judge.collection().live.contains(old.id) && !(insert && insert->element.id == old.id))
          continue;
        prices.erase(bench.find(old.id), engine::no_slot);
        bench.remove(bench.find(old.id));
      }
      if (insert != nullptr) prices.insert(bench.add(insert->element));
      if (dice.chance(0.1)) {
        std::vector<engine::Slot> some = bench.context.ground.slots();
        std::erase_if(some, [&](auto slot) {
          return bench.context.ground.is_given(slot) || bench.context.is_too_large(slot) ||
                 dice.chance(0.6);
        });
        prices.renew(engine::Ranking::of_all(bench.context), some, 0, PriceBound::Start::selection,
                     {.steps = dice.below(8)});
      }
      prices.check_invariants();
      const double optimum = judge.optimum();
      REQUIRE(prices.bound() >= optimum - 1e-9 * (1 + optimum));
    }
  });
}

TEST_CASE("prices go on from their saved state, and are the same on every processor") {
  std::size_t count = 0;
  for_each_coverage_stream(
      {.updates = 250, .most_live = 60},
      [&](const Problem& problem, const std::vector<Update>& stream) {
        if (++count % 2 == 0) return;
        const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
        engine::Core straight(problem);
        straight.apply(stream);
        hwy::SetSupportedTargetsForTest(targets[count / 2 % targets.size()]);
        auto reloaded = std::make_unique<engine::Core>(problem);
        for (const Update& update : stream) {
          reloaded->apply({&update, 1});
          if (reloaded->log().sequence % 7 == 0) reloaded = saved_and_loaded(*reloaded);
          if (reloaded->log().sequence % 100 == 0)
            static_cast<void>(reloaded->selector().certify({}));
        }
        hwy::SetSupportedTargetsForTest(0);
        CHECK(reloaded->selector().solution() == straight.selector().solution());
        CHECK(reloaded->selector().save() == straight.selector().save());
      });
}

TEST_CASE("select proves what the linear program does, and no more") {
  const auto bound = [](std::vector<Element> sets, std::size_t k, double weight) {
    for (Element& set : sets) {
      for (Item& item : set.items) item.weight = weight;
    }
    return select({coverage(), at_most(k)}, sets).solution.upper_bound.value() / weight;
  };
  // Three of six corners cover 12 of the 15 edges. Half of each corner would cover them all.
  CHECK(bound(corners(6), 3, 1) == 15);
  // Greedy takes 8 and then 2. Its gains show only that two more could add 2 each to the 8.
  const std::vector<Element> sets{
      {.id = "large", .items = {"1", "2", "3", "4", "5", "6", "7", "8"}},
      {.id = "left", .items = {"1", "2", "3", "a", "b"}},
      {.id = "middle", .items = {"4", "5", "6", "c", "d"}}};
  CHECK(bound(sets, 2, 1) == 10);
  CHECK(bound(sets, 2, 0.1) == doctest::Approx(10).epsilon(1e-3));
}

TEST_CASE("a bound is rounded down only while every value is whole") {
  Engine engine({coverage(), within_budget(3)});
  engine.insert({.id = "a", .items = {"1", "2", "3"}, .size = 2});
  engine.insert({.id = "b", .items = {"4", "5", "6"}, .size = 2});
  CHECK(engine.certify().upper_bound == 4);  // One and a half sets are worth 4.5.
  engine.insert({.id = "c", .items = {{"7", 0.25}}, .size = 3});
  CHECK(engine.certify().upper_bound.value() == doctest::Approx(4.5));
  engine.erase("c");
  CHECK(engine.certify().upper_bound == 4);
}

TEST_CASE("a budget and a size limit that both bind are mixed to the tightest bound") {
  std::vector<Element> sets;
  for (int i = 0; i < 20; ++i) {
    const std::string id = std::to_string(i);
    sets.push_back({.id = id, .items = {{id, i < 10 ? 4.0 : 13.0}}, .size = i < 10 ? 1.0 : 10.0});
  }
  // Eight small and two large sets use up both limits: a set's weight is its size plus 3.
  CHECK(select({coverage(), within_budget(28, 10)}, sets).solution.upper_bound == 58);
}

TEST_CASE("any algorithm's selection can be certified, for items and for reference points") {
  Dice dice(flag("seed", 1));
  for (const Objective& objective : {coverage(), facility_location(some_points(), rbf())}) {
    const Problem problem{
        .objective = objective, .constraint = at_most(2), .algorithm = "leveling"};
    Engine engine(problem);
    std::vector<Element> elements;
    for (int i = 0; i < 14; ++i) {
      elements.push_back(random_element(problem, dice, 8, 1));
      elements.back().id = std::to_string(i);
      engine.insert(elements.back());
    }
    const Solution before = engine.solution();
    const double optimum = optimum_of(problem, elements);
    for (const Solution& certified :
         {engine.certify(), select(problem, elements, {.certify = true}).solution}) {
      CHECK(certified.upper_bound.value() >= optimum * (1 - precision_of(problem)));
      CHECK(certified.upper_bound.value() <= optimum * 1.05);
      CHECK(certified.guarantee.value() ==
            doctest::Approx(certified.value / certified.upper_bound.value()));
    }
    CHECK(engine.solution() == before);
  }
}

TEST_CASE("with no constraint, cut counts each pair of nodes once, and coverage each item") {
  const std::vector<Element> nodes{{.id = "a", .items = {{"b", 3}, {"c", 1}, {"a", 9}}},
                                   {.id = "b", .items = {{"a", 2}, {"c", 1}}},
                                   {.id = "c", .items = {{"a", 1}, {"b", 1}}}};
  CHECK(select({cut()}, nodes).solution.upper_bound == 3 + 1 + 1);
  Engine cutting({cut()});
  Engine covering({coverage()});
  for (Engine* engine : {&cutting, &covering}) {
    for (const Element& node : nodes) engine->insert(node);
  }
  CHECK(cutting.solution().upper_bound == 3 + 1 + 1);
  CHECK(covering.solution().upper_bound == 9 + 3 + 1);
  cutting.erase("a");
  CHECK(cutting.solution().upper_bound == 2 + 1 + 1);
}

}  // namespace dynsub::test
