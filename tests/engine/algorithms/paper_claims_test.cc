// What the papers claim beyond the ratio on small streams. Costs are counted in queries.

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>

#include "dynsub/engine.h"
#include "dynsub/settings.h"
#include "engine/algorithms/papers/thresholding.h"
#include "engine/core/settings.h"
#include "tests/support/streams.h"
#include "tests/support/workbench.h"

namespace dynsub::test {
namespace {

using engine::Slot;

template <auto Make>
struct MadeBy {
  static constexpr auto make = Make;
};

void check_threshold_property(const Workbench& bench, const engine::Instance& run, double tau) {
  const Problem& problem = bench.context.problem;
  std::vector<Element> chosen = bench.read(run.chosen());
  const double value = value_of(problem, chosen);
  REQUIRE(chosen.size() <= *problem.constraint.k);
  if (chosen.size() == *problem.constraint.k) {
    REQUIRE(value >= static_cast<double>(chosen.size()) * tau);
    return;
  }
  for (const Element& other : bench.read(bench.context.ground.slots())) {
    if (std::ranges::find(chosen, other) != chosen.end()) continue;
    chosen.push_back(other);
    REQUIRE(value_of(problem, chosen) - value < tau);
    chosen.pop_back();
  }
}

// A sliding window of n pairs out of six items. The higher guesses never fill their k places, so
// they have to filter all their elements at each restart.
double queries_per_update(const char* algorithm, std::size_t n) {
  const std::string name = algorithm;
  Problem problem{
      .objective = coverage(), .constraint = at_most(4), .algorithm = name, .epsilon = 0.9};
  if (name.starts_with("usm-")) problem.constraint = unconstrained();
  Dice dice(n);
  Engine engine(problem);
  const auto insert = [&](std::size_t i) {
    engine.insert({.id = std::to_string(i),
                   .items = {std::to_string(dice.below(6)), std::to_string(dice.below(6))},
                   .expires = static_cast<std::int64_t>(i)});
  };
  const auto erase = [&](std::size_t i) { engine.erase(std::to_string(i)); };
  if (name != "usm-incremental") {
    for (std::size_t i = 0; i < n; ++i) insert(i);
  }
  const Solution before = engine.solution();
  for (std::size_t i = 0; i < n; ++i) {
    if (name != "usm-decremental") insert(n + i);
    if (name != "usm-incremental") erase(i);
  }
  const Solution after = engine.solution();
  return static_cast<double>(after.queries - before.queries) /
         static_cast<double>(after.sequence - before.sequence);
}

double growth_at_ten_times(const char* algorithm) {
  const double small = queries_per_update(algorithm, 400);
  const double large = queries_per_update(algorithm, 4000);
  INFO(std::string(algorithm), ": ", small, " then ", large);
  CHECK(small > 0);
  return large / small;
}

// The mean value over fixed seeds, after the insertions and then the deletion of the first few.
double mean_value(Problem problem, const std::vector<Element>& elements, std::size_t deletions) {
  constexpr int seeds = 20;
  double sum = 0;
  for (problem.seed = 0; problem.seed < seeds; ++problem.seed) {
    Engine engine(problem);
    for (const Element& element : elements) engine.insert(element);
    for (std::size_t i = 0; i < deletions; ++i) engine.erase(elements[i].id);
    sum += engine.solution().value;
  }
  return sum / seeds;
}

}  // namespace

TEST_CASE_TEMPLATE("both properties of a thresholding algorithm hold", Base,
                   MadeBy<engine::make_leveling>, MadeBy<engine::make_recursive_sampling>) {
  constexpr double tau = 1.95;
  for (const Objective& objective : {coverage(), cut()}) {
    for (const std::size_t k : {1U, 3U, 12U}) {
      Workbench bench({.objective = objective, .constraint = at_most(k), .seed = k});
      INFO(describe(bench.context.problem));
      const auto made = Base::make(bench.context, {.optimum = 0, .threshold = tau});
      engine::Instance& run = *made;
      Dice dice(k);
      for (int step = 0; step < 400; ++step) {
        const Element element = random_element(bench.context.problem, dice, 40, 0);
        const Slot live = bench.find(element.id);
        const Slot slot = live == engine::no_slot ? bench.add(element) : live;
        std::set<Slot> before(run.chosen().begin(), run.chosen().end());
        const std::uint64_t queries = bench.context.counters.queries;
        if (live == engine::no_slot) {
          run.insert(slot);
        } else {
          run.erase(slot);
          bench.remove(slot);
          before.erase(slot);
        }
        std::vector<Slot> changed;
        std::ranges::set_symmetric_difference(before,
                                              std::set(run.chosen().begin(), run.chosen().end()),
                                              std::back_inserter(changed));
        REQUIRE(changed.size() <= bench.context.counters.queries - queries);
        check_threshold_property(bench, run, tau);
      }
    }
  }
}

TEST_CASE("leveling's cost does not grow with n") { CHECK(growth_at_ten_times("leveling") < 1.5); }

TEST_CASE("the other levelled algorithms' cost grows far less than n") {
  for (const char* algorithm : {"buckets", "buffered-levels", "recursive-sampling", "swapping",
                                "threshold-swapping", "non-monotone"}) {
    INFO(std::string(algorithm));
    CHECK(growth_at_ten_times(algorithm) < 2);
  }
}

TEST_CASE("sampling and the unconstrained algorithms cost about the square root of n") {
  for (const char* algorithm :
       {"sqrt-sampling", "usm-incremental", "usm-decremental", "usm-expiring"}) {
    INFO(std::string(algorithm));
    const double growth = growth_at_ten_times(algorithm);
    CHECK(growth > std::sqrt(10) / 1.4);
    CHECK(growth < std::sqrt(10) * 1.4);
  }
}

TEST_CASE("swapping is cheap on the stream that makes restarting linear") {
  constexpr int n = 646;
  for (const char* algorithm : {"swapping", "threshold-swapping"}) {
    INFO(std::string(algorithm));
    Engine engine({.objective = additive(),
                   .constraint = at_most(1),
                   .algorithm = algorithm,
                   .epsilon = 0.5});
    std::vector<double> powers{3};
    while (powers.size() < n) powers.push_back(3 * powers.back());
    for (std::size_t i = 0; i < n; ++i) {
      engine.insert({.id = std::to_string(i), .score = powers[i]});
      REQUIRE(engine.solution().value == powers[i]);
    }
    for (std::size_t i = n; i-- > 0;) {
      REQUIRE(engine.solution().value == powers[i]);
      engine.erase(std::to_string(i));
    }
    CHECK(engine.solution().queries / (std::uint64_t{2} * n) < n / 8);
  }
}

// 4 of 100 elements are worth 100 each and the rest 1. Four at random are worth 20 on average.
TEST_CASE("ratios in expectation hold with a size limit where picking at random fails them") {
  std::vector<Element> elements;
  for (int i = 0; i < 150; ++i) {
    const std::string id = std::to_string(i);
    elements.push_back({.id = id, .items = {{"own " + id, i % 25 == 7 ? 100.0 : 1.0}}});
  }
  const Problem buckets{
      .objective = coverage(), .constraint = at_most(4), .algorithm = "buckets", .epsilon = 0.1};
  CHECK(mean_value(buckets, elements, 50) >= 0.345 * 400);
  for (const char* base : {"leveling", "recursive-sampling"}) {
    for (const char* subset : {"double-greedy", "uniform"}) {
      const Problem problem{.objective = cut(),
                            .constraint = at_most(4),
                            .algorithm = "non-monotone",
                            .epsilon = 0.5,
                            .tuning = {.base = base, .subset = subset}};
      const double ratio = problem.tuning.subset == "uniform" ? 1 / 15.0 : 1 / 12.0;
      CHECK(mean_value(problem, elements, 50) >= ratio * 400);
    }
  }
}

// Each of 40 sources has an arc to each of 40 sinks. The best cut takes all 1,600 arcs, and a
// random half takes a quarter of them.
TEST_CASE("ratios in expectation hold without a constraint where a random half fails them") {
  std::vector<Element> elements;
  for (int i = -10; i < 80; ++i) {
    Element element{.id = std::to_string(i), .expires = i};
    for (int sink = 1; i >= 0 && i % 2 == 0 && sink < 80; sink += 2) {
      element.items.emplace_back(std::to_string(sink));
    }
    elements.push_back(element);
  }
  CHECK(mean_value({.objective = cut(), .algorithm = "usm-incremental"}, elements, 0) >=
        0.3 * 1600);
  CHECK(mean_value({.objective = cut(), .algorithm = "usm-decremental"}, elements, 10) >=
        0.3 * 1600);
  CHECK(mean_value({.objective = cut(), .algorithm = "usm-expiring"}, elements, 10) >=
        0.264 * 1600);
}

TEST_CASE("non-monotone takes an epsilon above 1, and leaves no singleton value uncovered") {
  for (double weight = 1; weight < 1000; weight *= 1.3) {
    Engine engine(
        {.objective = cut(), .constraint = at_most(1), .algorithm = "non-monotone", .epsilon = 50});
    engine.insert({.id = "a", .items = {{"b", weight}}});
    REQUIRE(engine.solution().value == weight);
  }
}

TEST_CASE("small ties in expires keep the unconstrained guarantee, and a huge one says so") {
  for (const std::int64_t tied : {5, 200}) {
    Engine engine({.objective = cut(), .algorithm = "usm-decremental"});
    for (std::int64_t i = 0; i < 200; ++i) {
      engine.insert(
          {.id = std::to_string(i), .items = {std::to_string(i + 1)}, .expires = i / tied});
    }
    double lowest = 1;
    for (std::int64_t i = 0; i < 150; ++i) {
      engine.erase(std::to_string(i / tied * tied + tied - 1 - i % tied));  // Each tie backwards.
      lowest = std::min(lowest, engine.solution().guarantee.value());
    }
    CHECK(lowest == (tied == 5 ? 0.3 : 0.25));
  }
}

TEST_CASE("buckets pays far less than k for a deleted member") {
  const auto queries_a_deletion = [](std::size_t k) {
    Engine engine({.objective = coverage(),
                   .constraint = at_most(k),
                   .algorithm = "buckets",
                   .epsilon = 0.3});
    for (std::size_t i = 0; i < k; ++i)
      engine.insert({.id = std::to_string(i), .items = {std::to_string(i)}});
    const std::uint64_t before = engine.solution().queries;
    for (std::size_t i = 0; i < k; i += 2) engine.erase(std::to_string(i));
    CHECK(engine.solution().value == static_cast<double>(k) / 2);
    return (engine.solution().queries - before) / (k / 2);
  };
  CHECK(queries_a_deletion(1600) < 3 * queries_a_deletion(100));
}

TEST_CASE("eager buffered levels replace a deleted member at once, and the others wait") {
  for (const bool is_eager : {false, true}) {
    Problem problem{
        .objective = additive(), .constraint = at_most(40), .algorithm = "buffered-levels"};
    if (is_eager) apply_setting(problem, "eager", "true");
    Engine engine(problem);
    for (int i = 0; i < 200; ++i) engine.insert({.id = std::to_string(i), .score = 1});
    double least = 40;
    for (int i = 0; i < 100; ++i) {
      engine.erase(engine.solution().ids.front());
      least = std::min(least, engine.solution().value);
    }
    CHECK((least == 40) == is_eager);
    const auto settings = engine::settings_to_store(problem);
    CHECK(std::ranges::count(settings, "eager", &Setting::name) == (is_eager ? 1 : 0));
  }
}

TEST_CASE("sqrt-sampling runs about log n copies when asked") {
  const auto instances = [](bool copies) {
    Engine engine({.objective = coverage(),
                   .constraint = at_most(2),
                   .algorithm = "sqrt-sampling",
                   .tuning = {.independent_copies = copies}});
    for (int i = 0; i < 129; ++i) engine.insert({.id = std::to_string(i), .items = {"x"}});
    return engine.structure().instances;
  };
  CHECK(instances(true) == 9 * instances(false));  // The capacity is 2^8.
}

}  // namespace dynsub::test
