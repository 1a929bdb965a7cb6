// Influence against the exact expectation. The common suites cover edits, reopening and crashes.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dynsub/engine.h"
#include "dynsub/select.h"
#include "engine/core/core.h"
#include "engine/numeric/coins.h"
#include "tests/support/cascades.h"
#include "tests/support/combinations.h"
#include "tests/support/reload.h"

namespace dynsub::test {
namespace {

std::vector<Element> random_digraph(Dice& dice, std::size_t nodes, std::size_t arcs) {
  std::vector<Element> graph(nodes);
  for (std::size_t i = 0; i < nodes; ++i) graph[i].id = "n" + std::to_string(i);
  while (arcs-- > 0) {
    const std::string& head = graph[dice.below(nodes)].id;
    std::vector<Item>& items = graph[dice.below(nodes)].items;
    if (std::ranges::count(items, head, &Item::name) == 0) items.emplace_back(head, dice.unit());
  }
  return graph;
}

Objective some_cascade(std::uint64_t turn, double error) {
  return turn % 3 == 0 ? influence(0.3, error)
                       : influence(turn % 3 == 1 ? "given" : "weighted", error);
}

}  // namespace

TEST_CASE("the tests' own expectation is that of a hand calculation") {
  const std::vector<Element> diamond{{.id = "a", .items = {"b", "c"}},
                                     {.id = "b", .items = {"d"}},
                                     {.id = "c", .items = {"d", "c"}},
                                     {.id = "d"}};
  CHECK(spread_of(influence(0.5), diamond, {diamond[0]}) == 2 + (1 - 0.75 * 0.75));
  CHECK(spread_of(influence(), diamond, {diamond[0]}) == 3.75);
}

TEST_CASE("the value is within its error of the expectation, and the best is under the bound") {
  const std::uint64_t first = flag("seed", 1) * 1000;
  const std::uint64_t trials = 300 / one_in();
  std::uint64_t misses = 0;
  double deviations = 0;
  double shares = 0;
  for (std::uint64_t seed = first; seed < first + trials; ++seed) {
    Dice dice(seed);
    Problem problem{some_cascade(seed, 0.05), seed % 5 == 0 ? within_budget(3) : at_most(2)};
    problem.seed = seed;
    std::vector<Element> graph = random_digraph(dice, 7, 11);
    for (Element& node : graph) node.size = static_cast<double>(1 + dice.below(3));
    graph[0].given = seed % 7 == 0;
    Judge judge(problem);
    Engine engine(problem);
    for (const Element& node : graph) {
      judge.apply(Insert{node});
      engine.insert(node);
    }
    const double optimum = judge.optimum();
    const std::vector<Element> given(graph[0].given ? 1 : 0, graph[0]);
    for (const Solution& solution : {select(problem, graph).solution, engine.solution()}) {
      judge.check(solution);
      REQUIRE(!(solution.upper_bound || solution.guarantee));
      std::vector<Element> seeds = judge.collection().find(solution.ids);
      seeds.insert(seeds.end(), given.begin(), given.end());
      const double truth =
          spread_of(problem.objective, graph, seeds) - spread_of(problem.objective, graph, given);
      const Uncertainty estimate = solution.estimate.value_or(Uncertainty());
      misses += std::abs(solution.value - truth) > estimate.error ? 1U : 0U;
      misses += estimate.probable_bound < optimum ? 1U : 0U;
      deviations += (solution.value - truth) / estimate.error;
      shares += optimum > 0 ? truth / optimum : 1;
      if (given.empty()) CHECK(estimate.error <= 0.06 * truth);
    }
  }
  const auto solutions = static_cast<double>(2 * trials);
  CHECK(misses <= 4 + trials / 25);  // One in a hundred would give half of that.
  CHECK(std::abs(deviations / solutions) < 2.5 / std::sqrt(solutions));  // It has no bias.
  CHECK(shares / solutions > 0.97);
}

TEST_CASE("the same graph gives the same samples, however it came and on any number of threads") {
  Dice dice(flag("seed", 1));
  const std::vector<Element> graph = random_digraph(dice, 400, 1500);
  const double error = 0.05 * static_cast<double>(one_in());  // For fewer samples.
  for (std::uint64_t turn = 0; turn < 3; ++turn) {
    const Problem problem{some_cascade(turn, error), at_most(5)};
    const Selected once = select(problem, graph, {.threads = 1});
    CHECK(select(problem, graph, {.threads = 3}).solution == once.solution);
    CHECK(std::reduce(once.gains.begin(), once.gains.end()) ==
          doctest::Approx(once.solution.value));

    Engine engine(problem, {.threads = 2});
    Batch batch;
    for (const Element& node : random_digraph(dice, 430, 1200)) batch.add(Insert{node});
    for (std::size_t i = graph.size(); i < 430; ++i) batch.add(Erase{"n" + std::to_string(i)});
    for (const Element& node : graph) batch.add(Insert{node});
    engine.write(batch.add(Solve{.replace = true}));
    const Solution held = engine.solution();
    CHECK(std::ranges::is_permutation(held.ids, once.solution.ids));
    CHECK(held.value == once.solution.value);
    const RankedSelection ranking = engine.ranking();
    CHECK(std::reduce(ranking.gains.begin(), ranking.gains.end()) == doctest::Approx(held.value));
    CHECK(has(engine.explain(held.ids[0]).reason, "estimates"));
  }
}

TEST_CASE("samples that come to hold most of the graph are taken fewer, also after a reload") {
  const Problem problem{influence(1.0, 0.5), at_most(1)};
  constexpr std::size_t nodes = 600;
  engine::Core core(problem);
  const auto apply = [&](const AnyUpdate& update) {
    core.validate({&update, 1}, false);
    core.apply({&update, 1});
  };
  const auto samples = [&] {
    return core.selector().solution().estimate.value_or(Uncertainty()).samples;
  };
  for (std::size_t i = 0; i < nodes; ++i) apply(Insert{{.id = std::to_string(i)}});
  const std::size_t before = samples();
  for (std::size_t i = 1; i < nodes; ++i) apply(Link{{"0", std::to_string(i)}});
  CHECK(samples() < before / 50);
  CHECK(core.selector().solution().value == nodes);
  core.check_invariants();
  CHECK(saved_and_loaded(core)->selector().solution() == core.selector().solution());
}

TEST_CASE("a solve that is stopped at any point leaves the samples and the seeds as they were") {
  Dice dice(flag("seed", 1));
  const Problem problem{influence(0.05, 0.1), at_most(20)};
  Engine stopped(problem);
  Engine straight(problem);
  const auto both_take = [&](const std::vector<Element>& graph) {
    for (const Element& node : graph) {
      stopped.insert(node);
      straight.insert(node);
    }
    REQUIRE(stopped.solution() == straight.solution());
  };
  both_take(random_digraph(dice, 300, 600));
  const std::vector<Update> solve{Solve{.k = 1}};
  std::size_t stops = 0;
  for (std::size_t calls = 0; stopped.sequence() == straight.sequence(); calls = 2 * stops) {
    try {
      stopped.apply(solve, [&](std::size_t done) {
        if (done == 0 && calls-- == 0) throw std::runtime_error("stop");
      });
    } catch (const std::runtime_error&) {
      ++stops;
      both_take(random_digraph(dice, 5, 8));
    }
  }
  CHECK(stops > 0);
  straight.apply(solve);
  both_take(random_digraph(dice, 5, 8));
}

TEST_CASE("the one node that is worth its cost is found among many") {
  std::vector<Element> graph(20'000, {.score = -1000});
  for (std::size_t i = 0; i < graph.size(); ++i) graph[i].id = std::to_string(i);
  graph[0] = {.id = "0", .items = {"1", "2", "3", "4"}, .score = -2};
  const Problem problem{influence(1.0, 0.3), at_most(2), /*costs=*/true};
  CHECK(select(problem, graph).solution.ids == std::vector<std::string>{"0"});
}

TEST_CASE("a coin falls in a range as often as it should, and alike when many are tossed at once") {
  Dice dice(flag("seed", 1));
  double hits = 0;
  double expected = 0;
  for (std::size_t trial = 0; trial < 2000; ++trial) {
    std::vector<std::uint32_t> keys(dice.below(70));
    for (std::uint32_t& key : keys) key = static_cast<std::uint32_t>(dice.next());
    const auto salt = static_cast<std::uint32_t>(dice.next());
    const engine::CoinRange range{engine::coin_sides / 4, engine::coin_sides / 8 * 3};
    std::vector<std::size_t> singly;
    std::vector<std::size_t> together;
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (range.holds(engine::coin(keys[i], salt), i)) singly.push_back(i);
    }
    engine::toss(keys, salt, range, [&](std::size_t i) { together.push_back(i); });
    REQUIRE(together == singly);
    hits += static_cast<double>(singly.size());
    expected += static_cast<double>(keys.size()) / 8;
  }
  CHECK(std::abs(hits - expected) < 5 * std::sqrt(expected));
}

TEST_CASE("what influence cannot do is refused with the reason") {
  const std::vector<Element> pair{{.id = "a", .items = {{"b", 1.5}}}, {.id = "b"}};
  const auto refusal = [&](const Problem& problem, const SelectOptions& options = {}) {
    return std::string(error_of([&] { static_cast<void>(select(problem, pair, options)); }).what());
  };
  CHECK(has(refusal({influence("given"), at_most(1)}), R"(from "a" to "b" has the chance 1.5)"));
  CHECK(has(refusal({influence(), forest()}), "made of edges"));
  CHECK(has(refusal({influence("often"), at_most(1)}), "a chance from 0 to 1"));
  CHECK(has(refusal({influence(), at_most(1)}, {.memory_bytes = 1000}), "sampling the cascades"));
  CHECK(has(refusal({influence(), at_most(1)}, {.until = 0.5}), "estimates"));
  CHECK(
      has(refusal({sum_of({{1, influence()}, {1, coverage()}}), at_most(1)}), "cannot be a term"));
  CHECK(has(error_of([] {
              Engine({.objective = influence(), .constraint = at_most(1), .algorithm = "leveling"});
            }).what(),
            "changes as elements come and go"));

  Engine engine({influence("given"), at_most(1)});
  Batch batch;
  CHECK(has(error_of([&] {
              engine.write(batch.add(Link{{"x", "y"}, 2}));
            }).what(),
            R"(to "y" has the chance 2)"));
  CHECK(engine.solution().sequence == 0);
}

}  // namespace dynsub::test
