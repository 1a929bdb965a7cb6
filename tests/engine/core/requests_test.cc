// Budgets, minimums, given elements, relevance, `until`, another k and reading back, worked by
// hand.

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <stdexcept>

#include "dynsub/select.h"
#include "dynsub/settings.h"
#include "tests/support/combinations.h"

namespace dynsub::test {
namespace {

using Ids = std::vector<std::string>;

Ids by_name(Ids ids) {
  std::ranges::sort(ids);
  return ids;
}

std::string refusal_of(const Problem& problem) {
  return error_of([&] { validate_problem(problem); }).what();
}

// Around so many directions, of which the first is the most common.
std::vector<Element> clustered(std::size_t count, std::size_t clusters) {
  Dice dice(flag("seed", 1));
  std::vector<Element> elements(count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t cluster = dice.chance(0.3) ? 0 : dice.below(clusters);
    elements[i] = {.id = std::to_string(i),
                   .group = std::to_string(cluster),
                   .size = 1.0 + static_cast<double>(dice.below(8))};
    for (std::size_t j = 0; j < clusters; ++j) {
      elements[i].vector.push_back(
          static_cast<float>((j == cluster ? 1 : 0) + 0.2 * (dice.unit() - 0.5)));
    }
  }
  return elements;
}

}  // namespace

TEST_CASE("when a given element leaves, the gains that it hid come back") {
  Engine engine({.objective = coverage(), .constraint = at_most(1)});
  engine.insert({.id = "big", .items = {"a", "b", "c"}});
  engine.insert({.id = "small", .items = {"d"}});
  engine.insert({.id = "owned", .items = {"a", "b", "c"}, .score = 9, .given = true});
  CHECK(engine.solution().ids == Ids{"small"});
  CHECK(engine.solution().value == 1);
  CHECK(engine.structure().given == 1);
  engine.erase("owned");
  CHECK(engine.solution().ids == Ids{"big"});
  CHECK(engine.solution().upper_bound >= 3);
  engine.insert({.id = "big", .items = {"a", "b", "c"}, .given = true});
  CHECK(engine.solution().ids == Ids{"small"});
}

TEST_CASE("one large element beats the small one that has the better rate") {
  const std::vector<Element> elements{{.id = "crumb", .score = 2, .size = 1},
                                      {.id = "loaf", .score = 10, .size = 10},
                                      {.id = "cart", .score = 99, .size = 11}};
  const Solution solution =
      select({.objective = additive(), .constraint = within_budget(10)}, elements).solution;
  CHECK(solution.ids == Ids{"loaf"});
  CHECK(solution.spent == 10);
  CHECK(solution.upper_bound == 2 + 9);
}

TEST_CASE("under a budget and k, small elements do not take the places of better ones") {
  const std::vector<Element> elements{{.id = "a", .score = 1, .size = 0},
                                      {.id = "b", .score = 1, .size = 0.1},
                                      {.id = "c", .score = 5, .size = 5},
                                      {.id = "d", .score = 5, .size = 5}};
  CHECK(select({.objective = additive(), .constraint = within_budget(10, 2)}, elements)
            .solution.ids == Ids{"c", "d"});
}

TEST_CASE("ten tenths fit a budget of 1, and only what is free fits one of 0") {
  Engine tenths({.objective = additive(), .constraint = within_budget(1)});
  Engine nothing({.objective = additive(), .constraint = within_budget(0)});
  for (int i = 0; i < 12; ++i) {
    tenths.insert({.id = std::to_string(i), .score = 1, .size = 0.1});
    nothing.insert({.id = std::to_string(i), .score = 1, .size = i % 4});
  }
  CHECK(tenths.solution().value == 10);
  CHECK(by_name(nothing.solution().ids) == Ids{"0", "4", "8"});
  CHECK(nothing.solution().upper_bound == 3);
}

TEST_CASE("a group's first element forces a member out, and its deletion makes room again") {
  Engine engine({.objective = additive(), .constraint = {.k = 2, .at_least = {{"rare", 1}}}});
  engine.insert({.id = "a", .score = 5, .group = "usual"});
  engine.insert({.id = "b", .score = 4, .group = "usual"});
  CHECK(engine.solution().value == 9);
  engine.insert({.id = "worthless", .group = "rare"});
  CHECK(by_name(engine.solution().ids) == Ids{"a", "worthless"});
  engine.erase("worthless");
  CHECK(engine.solution().value == 9);
  CHECK(engine.solution().upper_bound == 9);
}

TEST_CASE("what is not supported is refused, with the reason") {
  const auto with = [](const Constraint& constraint, const char* algorithm = "auto") {
    return refusal_of({.objective = coverage(), .constraint = constraint, .algorithm = algorithm});
  };
  CHECK(has(with({.k = 3, .at_least = {{"a", 2}, {"b", 2}}}), "add up to more than k"));
  CHECK(has(with({.k = 3, .per_group = 1, .at_least = {{"a", 2}}}), "at least 2 and at most 1"));
  CHECK(has(with({.at_least = {{"a", 2}}}), "need a size limit"));
  CHECK(has(with({.k = 3, .budget = 1, .at_least = {{"a", 2}}}),
            "budget together with minimums is not supported"));
  CHECK(has(with({.per_group = 1, .budget = 1}), "budget together with quotas"));
  CHECK(has(with({.k = 3, .forest = true, .at_least = {{"a", 1}}}), "not a matroid"));
  CHECK(has(with(within_budget(-1)), "budget must be"));
  CHECK(has(with(within_budget(5, 2), "leveling"),
            "takes no budget; for this problem use one of: auto"));
  CHECK(has(with({.k = 3, .at_least = {{"a", 1}}}, "swapping"), "takes no minimums"));

  const auto refusal = [](const Problem& problem, const Update& update) -> std::string {
    return error_of([&] { Engine(problem).apply({&update, 1}); }).what();
  };
  const Insert given{{.id = "x", .given = true}};
  CHECK(
      has(refusal({coverage(), at_most(1), false, "leveling"}, given), "only the algorithm auto"));
  CHECK(has(refusal({coverage(), unconstrained()}, given), "only with a constraint"));
  CHECK(has(refusal({coverage(), within_budget(1)}, Insert{{.id = "x"}}), "has no size"));
  CHECK(has(refusal({coverage(), at_most(1)}, Insert{{.id = "x", .size = -1}}), "not negative"));
  CHECK(has(refusal({coverage(), at_most(1)}, Insert{{.id = "x", .size = 1e-300}}),
            "at least 1e-100"));
  CHECK(has(refusal({coverage(), at_most(1)}, Solve{.k = 0}), "k must be"));
  CHECK(has(refusal({coverage(), {.k = 3, .at_least = {{"a", 2}}}}, Solve{.k = 1}), "more than k"));
  CHECK(
      has(refusal({probabilistic_coverage(), at_most(1)}, Insert{{.id = "x", .items = {{"a", 2}}}}),
          "at most 1"));
  CHECK(has(refusal({.objective = coverage(), .query = {{1}}}, Insert{{.id = "x"}}),
            "the query needs"));
  CHECK(has(refusal_of({graph_cut(), at_most(1)}), "needs reference points"));
  CHECK(has(refusal_of({sum_of({{-1, coverage()}}), at_most(1)}), "weight of coverage"));
}

TEST_CASE("another k holds from then on, and the problem stays as it was stated") {
  Engine engine({.objective = additive(), .constraint = at_most(1)});
  for (int i = 1; i <= 4; ++i) engine.insert({.id = std::to_string(i), .score = 1.0 * i});
  engine.solve_for(3);
  CHECK(engine.solution().value == 4 + 3 + 2);
  engine.erase("4");
  CHECK(engine.solution().value == 3 + 2 + 1);
  CHECK(engine.structure().k == 3);
  CHECK(engine.problem().constraint.k == 1);

  Engine free({.objective = additive()});
  free.apply(std::array<Update, 2>{Solve{.k = 1}, Insert{{.id = "x", .given = true}}});
  CHECK(free.structure().given == 1);
}

TEST_CASE("a solve for another k that is stopped leaves the old one") {
  Engine engine({.objective = facility_location(), .constraint = at_most(2)});
  for (const Element& element : clustered(60, 4)) engine.insert(element);
  const Solution before = engine.solution();
  CHECK_THROWS_AS(engine.apply(std::array<Update, 1>{Solve{.k = 4}},
                               [](std::size_t) { throw std::out_of_range("stop"); }),
                  std::out_of_range);
  CHECK(engine.solution() == before);
  CHECK(engine.structure().k == 2);
}

TEST_CASE("until gives the shortest greedy prefix that has the share") {
  std::vector<Element> elements;
  for (const double score : {10, 50, 30, 6, 4})
    elements.push_back({.id = std::to_string(elements.size()), .score = score});
  const auto until = [&](double share, const Constraint& constraint = {}) {
    return select({additive(), constraint}, elements, {.until = share});
  };
  CHECK(until(0.8).solution.ids == Ids{"1", "2"});
  CHECK(until(0.81).solution.ids == Ids{"1", "2", "0"});
  CHECK(until(1).indices.size() == 5);
  CHECK(until(0.9).value_of_everything == 100);
  CHECK(has(until(0.9, at_most(1)).solution.shortfall, "only 50%"));
  elements[1].given = true;
  CHECK(until(0.8).solution.ids == Ids{"2", "0"});
  CHECK_THROWS_AS(until(0), Error);
  CHECK(has(error_of([&] { until(0.5, within_budget(3)); }).what(), "not supported"));
}

TEST_CASE("until on exemplars counts each row as its own best, less what is given") {
  std::vector<Element> rows{
      {.id = "x", .vector = {1, 0}}, {.id = "x2", .vector = {2, 0}}, {.id = "y", .vector = {0, 1}}};
  CHECK(select({facility_location()}, rows, {.until = 0.6}).solution.ids == Ids{"x"});
  CHECK(select({facility_location()}, rows, {.until = 0.7}).solution.ids == Ids{"x", "y"});
  rows[1].given = true;
  const Selected selected = select({facility_location()}, rows, {.assign = true, .until = 1});
  CHECK(selected.solution.ids == Ids{"y"});
  CHECK(selected.value_of_everything == 1);
  CHECK(selected.assignments.exemplars ==
        std::vector<std::size_t>{Assignments::none, Assignments::none, 0});
}

TEST_CASE("relevance is the best similarity to a query vector, and is not part of the element") {
  Engine engine({.objective = additive(),
                 .constraint = at_most(2),
                 .query = {{1, 0}, {0, 1}},
                 .relevance = 10});
  const Element near{.id = "near", .vector = {3, 4}, .score = 1};
  engine.insert(near);
  engine.insert({.id = "opposite", .vector = {-1, -1}, .score = 0.5});
  CHECK(engine.solution().value == doctest::Approx(1 + 10 * 0.8 + 0.5));
  CHECK(engine.get("near") == near);
}

TEST_CASE("the live elements can be read back, oldest first, and a replaced one keeps its age") {
  Engine engine({coverage(), within_budget(5)});
  const Element whole{"whole", {{"a", 0.5}}, {1, 2}, 3, "g", {{"u", "v"}}, 4, "bytes", 0.25, true};
  engine.insert({.id = "first", .size = 0});
  engine.insert(whole);
  engine.insert({.id = "first", .size = 1});
  std::vector<Element> seen;
  engine.for_each_element([&](const Element& element) {
    seen.push_back(element);
    CHECK(error_of([&] { engine.erase("whole"); }).code() == ErrorCode::unusable);
  });
  CHECK(seen == std::vector<Element>{{.id = "first", .size = 1}, whole});
  CHECK(engine.get("absent") == std::nullopt);
}

TEST_CASE("a sum is read from its formula, and each term may have its own settings") {
  Problem problem{.constraint = at_most(1)};
  apply_setting(problem, "objective", " 2 * coverage + features+1e+1*features");
  apply_setting(problem, "3.concave", "log1p");
  const std::vector<Element> elements{{.id = "x", .items = {{"a", 4}}}};
  CHECK(select(problem, elements).solution.value == doctest::Approx(2 * 4 + 2 + 10 * std::log(5)));
  Problem again;
  for (const Setting& setting : settings_of(problem))
    apply_setting(again, setting.name, setting.value);
  CHECK_NOTHROW(require_same_problem(problem, again));
  apply_setting(again, "concave", "sqrt");
  CHECK(has(error_of([&] { require_same_problem(problem, again); }).what(), "3.concave is log1p"));
  for (const char* wrong : {"coverage+", "coverage*2", "2*3*coverage"})
    CHECK_THROWS_AS(apply_setting(again, "objective", wrong), Error);
}

TEST_CASE("under a budget, many small rows do not hide the few larger ones that matter") {
  std::vector<Element> rows = clustered(8000, 10);
  for (Element& row : rows)
    row.size = row.group == "0" || row.group == "1" || row.group == "2" || row.group == "3" ? 1 : 5;
  const Problem problem{facility_location(), within_budget(4 + 6 * 5)};
  std::set<std::string> clusters;
  for (const std::size_t row : select(problem, rows).indices)
    clusters.insert(rows[row].group.value());
  CHECK(clusters.size() == 10);
  rows[7] = {.id = "prize", .vector = rows[7].vector, .score = 1e6, .size = 30};
  CHECK(select(problem, rows).solution.value > 1e6);
}

TEST_CASE("a minimum that does harm is filled with the least of it") {
  Engine engine({.objective = additive(),
                 .constraint = {.k = 1, .at_least = {{"a", 1}}},
                 .costs = true,
                 .tuning = {.tolerance = 0.9}});
  for (int i = 1; i < 100; ++i)
    engine.insert({.id = std::to_string(i), .score = i < 3 ? -i : -1000.0, .group = "a"});
  engine.erase("1");
  CHECK(engine.solution().value == -2);
  engine.insert({.id = "milder", .score = -0.5, .group = "a"});
  CHECK(engine.solution().value == -0.5);
}

TEST_CASE("the swap search keeps to minimums and given rows, and is about as good as greedy") {
  std::vector<Element> rows = clustered(5200, 12);
  for (std::size_t i = 0; i < 400; ++i)
    rows[i].given = rows[i].group == "0" || rows[i].group == "1";
  const Problem problem{facility_location(), {.k = 16, .at_least = {{"0", 3}, {"2", 3}}}};
  Judge judge(problem);
  for (const Element& row : rows) judge.apply(Insert{row});
  const Selected searched = select(problem, rows);
  const Selected greedy = select(problem, rows, {.exact = true});
  judge.check(searched.solution);
  CHECK(searched.solution.value >= 0.99 * greedy.solution.value);
  CHECK(searched.solution.upper_bound >= greedy.solution.value);
}

}  // namespace dynsub::test
