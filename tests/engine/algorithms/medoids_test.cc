// Medoids, and weights on the points, once and through updates.

#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "dynsub/select.h"
#include "engine/core/core.h"
#include "tests/support/distances.h"
#include "tests/support/edits.h"
#include "tests/support/reload.h"
#include "tests/support/streams.h"
#include "tests/support/vectors.h"

namespace dynsub::test {
namespace {

std::vector<Problem> weighted_problems() {
  std::vector<Problem> problems;
  for (const Objective& objective :
       {medoids(), medoids("manhattan"), facility_location(), facility_location({}, dot())}) {
    for (const Constraint& constraint :
         {at_most(1), at_most(3), per_group(1), Constraint{.k = 3, .at_least = {{"r", 2}}},
          within_budget(2), unconstrained()})
      problems.push_back({objective, constraint});
    problems.push_back({.objective = objective, .constraint = at_most(4), .costs = true});
  }
  return problems;
}

void weigh_at_random(Element& element, Dice& dice) {
  element.weight = std::array<std::optional<double>, 5>{{{}, 0, 0.3, 2, 70}}[dice.below(5)];
}

bool is_close(double value, double truth) {
  return value == truth || std::abs(value - truth) <= 1e-5 * (1 + std::abs(truth));
}

void check_against_definitions(const Problem& problem, const Collection& collection,
                               const Solution& solution, const RankedSelection& ranking) {
  const std::vector<Element> live = collection.all();
  REQUIRE(is_allowed(problem, collection.find(solution.ids)));
  const double value = weighted_value(problem, live, collection.find(solution.ids));
  CAPTURE(value);
  CAPTURE(solution.value);
  REQUIRE(is_close(solution.value, value));
  const double optimum = weighted_optimum(problem, live);
  REQUIRE(solution.upper_bound.value_or(-HUGE_VAL) >= optimum - 1e-9 * (1 + std::abs(optimum)));
  REQUIRE(solution.distance.has_value() == (problem.objective.name == "medoids"));
  REQUIRE((!solution.distance || !solution.guarantee));
  if (!problem.constraint.budget) REQUIRE(std::isfinite(value));
  double sum = 0;
  std::vector<Element> first;
  for (std::size_t i = 0; i < ranking.ids.size(); ++i) {
    first.push_back(collection.live.at(ranking.ids[i]));
    REQUIRE(is_close(sum += ranking.gains[i], weighted_value(problem, live, first)));
  }
}

std::vector<Element> on_a_line(std::initializer_list<float> places) {
  std::vector<Element> elements;
  for (const float place : places)
    elements.push_back({.id = std::to_string(elements.size()), .vector = {place}});
  return elements;
}

}  // namespace

TEST_CASE("the medoid of a line is its weighted median, and given rows count as picks") {
  std::vector<Element> line = on_a_line({0, 1, 2, 10, 11});
  const Selected two = select({medoids(), at_most(2)}, line);
  CHECK(two.solution.distance == 3);
  CHECK(two.indices.front() == 1);
  CHECK(two.gains == std::vector<double>{-21, 18});
  line[4].weight = 5;
  CHECK(select({medoids(), at_most(1)}, line).solution.value == -31);
  line[4].given = true;
  CHECK(select({medoids(), at_most(1)}, line).gains == std::vector<double>{-3});
}

TEST_CASE("one place is opened whatever it costs, and odd scales leave the proof true and tight") {
  std::vector<Element> line = on_a_line({0, 1, 2});
  for (Element& element : line) element.score = -100;
  CHECK(select({.objective = medoids(), .costs = true}, line).solution.value == -102);

  std::vector<Element> city = cloud(5, {.count = 300, .dimensions = 2, .offset = 1e5});
  city.back().vector = {0, 0};
  const Solution far = select({medoids(), at_most(8)}, city).solution;
  CHECK(far.value >= 1.01 * far.upper_bound.value_or(0));

  std::vector<Element> light = cloud(5, {.count = 9, .dimensions = 3});
  for (Element& element : light) element.weight = 1e-50;
  const Problem problem{facility_location(), at_most(2)};
  CHECK(select(problem, light).solution.upper_bound >= weighted_optimum(problem, light));
}

TEST_CASE("medoids that become given are replaced by those that select would add") {
  std::vector<Element> elements = cloud(6, {.count = 700, .dimensions = 5, .centres = 60});
  const Problem problem{medoids(), at_most(6)};
  Engine engine(problem);
  engine.apply(through_window(elements, elements.size()));
  for (int round = 0; round < 3; ++round) {
    const Solution before = engine.solution();
    for (const std::string& id : before.ids) {
      elements[std::stoul(id)].given = true;
      engine.amend({.id = id, .given = true});
    }
    CHECK(engine.solution().value - before.value >=
          0.98 * (select(problem, elements).solution.value - before.value));
  }
}

TEST_CASE("values, assignments, gains and bounds follow their definitions after every update") {
  std::uint64_t seed = flag("seed", 0);
  for (const Problem& problem : weighted_problems()) {
    if (!is_in_sample(++seed)) continue;
    Dice dice(seed);
    std::vector<Update> stream = random_stream({problem.objective, at_most(1), problem.costs}, seed,
                                               {.updates = 50, .most_live = 6, .decades = 0});
    for (Update& update : stream) {
      auto* insert = std::get_if<Insert>(&update);
      if (insert == nullptr) continue;
      weigh_at_random(insert->element, dice);
      insert->element.given = dice.chance(0.1);
      insert->element.size = 0.5 * static_cast<double>(1 + dice.below(5));
    }
    auto core = std::make_unique<engine::Core>(problem);
    Collection collection;
    for (const AnyUpdate& update : with_edits(problem, stream, seed)) {
      core->apply(Batch().add(update).updates());
      collection.apply_any(update);
      if (core->log().sequence % 7 == 0) core = saved_and_loaded(*core);
      INFO(describe(problem), "update ", core->log().sequence);
      core->check_invariants();
      const engine::Selector& selector = core->selector();
      check_against_definitions(problem, collection, selector.certify({}), selector.ranking({}));
      check_nearest(problem, collection, selector.assignments());

      const Selected once = select(problem, collection.all(), {.assign = true});
      check_against_definitions(problem, collection, once.solution,
                                {once.solution.ids, once.gains});
      check_nearest(problem, collection, once.assignments);
    }
  }
}

TEST_CASE("medoids come close to their proven floor, once and live, also far from the origin") {
  for (const Objective& objective : {medoids(), medoids("manhattan")}) {
    for (const double offset : {0, 3000}) {
      std::vector<Element> elements = cloud(1, {.count = 900, .dimensions = 9, .offset = offset});
      std::erase_if(elements, [](const Element& element) { return element.vector[0] == 0; });
      Dice dice(1);
      for (Element& element : elements) element.weight = 0.1 + dice.unit();
      const std::vector<Element> live(elements.end() - 500, elements.end());
      for (const std::size_t k : {1, 2, 12}) {
        const Problem problem{objective, at_most(k)};
        INFO(describe(problem), offset);
        const Solution once = select(problem, live, {.certify = true}).solution;
        CHECK(once.value >= 1.01 * once.upper_bound.value_or(0));
        Engine engine(problem);
        engine.apply(through_window(elements, 500));
        CHECK(engine.solution().value >= 1.03 * once.value);
      }
    }
  }
}

TEST_CASE("the search on a sample follows the weights") {
  std::vector<Element> elements = cloud(2, {.count = 5200, .dimensions = 4, .centres = 30});
  for (std::size_t i = 0; i < elements.size(); ++i)
    elements[i].weight = i % 400 == 0 ? 1e4 : static_cast<double>(i % 2);
  for (const Objective& objective : {medoids(), facility_location({}, rbf(2))}) {
    const Problem problem{objective, at_most(4)};
    const double greedy = select(problem, elements, {.exact = true}).solution.value;
    CHECK(select(problem, elements).solution.value >= greedy - 0.002 * std::abs(greedy));
  }
}

TEST_CASE("the search on a sample finds a far point that outweighs all the others") {
  std::vector<Element> elements = cloud(7, {.count = 9000, .dimensions = 2});
  elements[1234].vector = {1e6, 0};
  const Selected selected = select({medoids(), at_most(3)}, elements);
  CHECK(std::ranges::count(selected.indices, 1234) == 1);
}

TEST_CASE("medoids do not depend on the SIMD target or the threads") {
  const std::vector<Element> elements = cloud(3, {.count = 200, .dimensions = 70});
  for (const Objective& objective : {medoids(), medoids("manhattan")}) {
    const auto solve = [&](std::size_t threads) {
      Engine engine({objective, at_most(5)}, {.threads = threads});
      engine.apply(through_window(elements, 150));
      return std::pair(engine.solution(),
                       select({objective, at_most(5)}, elements, {.threads = threads}).solution);
    };
    const auto native = solve(1);
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      CHECK(solve(3) == native);
    }
    hwy::SetSupportedTargetsForTest(0);
  }
}

TEST_CASE("a precomputed matrix gives what its points give, and a bad one is refused") {
  const std::vector<Element> points = cloud(4, {.count = 150, .dimensions = 3});
  const Problem manhattan{medoids("manhattan"), at_most(6)};
  const Problem precomputed{medoids("precomputed"), at_most(6)};
  std::vector<Element> rows = points;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i].vector.clear();
    for (const Element& other : points)
      rows[i].vector.push_back(static_cast<float>(-closeness(manhattan, points[i], other)));
  }
  const Selected selected = select(precomputed, rows);
  std::vector<Element> chosen;
  for (const std::size_t row : selected.indices) chosen.push_back(points[row]);
  CHECK(is_close(selected.solution.value, weighted_value(manhattan, points, chosen)));
  CHECK(selected.solution.value >= 1.003 * select(manhattan, points).solution.value);

  const auto refusal = [&] { return error_of([&] { return select(precomputed, rows); }); };
  rows[70].vector[2] += 1;
  CHECK((has(refusal().what(), "symmetric") && refusal().position() == 70));
  rows[20].vector[20] = 1;
  CHECK((has(refusal().what(), "to itself") && refusal().position() == 20));
  rows[9].vector[2] = -1;
  CHECK((has(refusal().what(), "cannot be -1") && refusal().position() == 9));
  rows.pop_back();
  CHECK(has(refusal().what(), "must be square, and this has 149 rows of 150 numbers"));
  CHECK(has(error_of([&] { Engine engine(precomputed); }).what(), "only select"));
}

TEST_CASE("what medoids cannot do is refused, and so is a weight that is no weight") {
  const auto refusal = [](const Problem& problem) {
    return std::string(error_of([&] { Engine engine(problem); }).what());
  };
  CHECK(has(refusal({.objective = medoids(), .constraint = at_most(1), .query = {{1}}}), "query"));
  CHECK(has(refusal({sum_of({{1, medoids()}, {1, log_det()}}), at_most(1)}), "term"));
  CHECK(has(refusal({.objective = medoids(), .constraint = at_most(1), .algorithm = "leveling"}),
            "changes as elements come and go"));
  Engine engine({medoids(), at_most(1)});
  for (const double weight : {-1.0, std::nan(""), HUGE_VAL}) {
    CHECK(has(error_of([&] { engine.insert({.id = "a", .vector = {1}, .weight = weight}); }).what(),
              "a weight is a number from 0"));
  }
}

}  // namespace dynsub::test
