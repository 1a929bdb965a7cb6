#include <algorithm>
#include <cmath>

#include "engine/algorithms/parts/subset.h"
#include "tests/support/streams.h"
#include "tests/support/workbench.h"

namespace dynsub::test {
namespace {

using engine::Slot;

std::vector<Problem> objectives_with_costs() {
  std::vector<Problem> problems;
  for (const Objective& objective : every_objective()) {
    problems.push_back({.objective = objective, .costs = true});
  }
  return problems;
}

std::vector<Slot> fill(Workbench& bench, Dice& dice, int decades) {
  constexpr std::size_t count = 12;
  while (bench.context.ground.size() < count) {
    const Element element = random_element(bench.context.problem, dice, count + 4, decades);
    if (bench.find(element.id) == engine::no_slot) bench.add(element);
  }
  return bench.context.ground.slots();
}

double defined_value(const Workbench& bench, const std::vector<Slot>& slots) {
  return value_of(bench.context.problem, bench.read(slots));
}

double defined_gain(const Workbench& bench, std::vector<Slot> slots, Slot slot) {
  std::erase(slots, slot);
  const double without = defined_value(bench, slots);
  slots.push_back(slot);
  return defined_value(bench, slots) - without;
}

doctest::Approx about(const Problem& problem, double value) {
  return doctest::Approx(value).epsilon(precision_of(problem));
}

double value_of_all(const Objective& objective, const std::vector<Element>& elements) {
  Workbench bench({.objective = objective});
  engine::Chain chain(bench.context);
  for (const Element& element : elements) chain.push(bench.add(element));
  return chain.value();
}

}  // namespace

TEST_CASE("coverage counts each item once, at its largest weight") {
  CHECK(value_of_all(coverage(), {{.id = "a", .items = {"x", "y", "x"}},
                                  {.id = "b", .items = {{"y", 3}, {"z", 0.5}, {"z", 0.25}}},
                                  {.id = "c", .items = {{"y", 2}}, .score = 10}}) ==
        1 + 3 + 0.5 + 10);
}

TEST_CASE("cut counts arcs to ids that are not chosen, live or not, and no loops") {
  CHECK(value_of_all(cut(), {{.id = "a", .items = {{"a", 64}, {"b", 1}, {"ghost", 2}}},
                             {.id = "b", .items = {{"a", 4}, {"c", 8}}}}) == 2 + 8);
}

TEST_CASE("the vector objectives on instances worked by hand") {
  const std::vector<Element> two{{.id = "a", .vector = {3, 4}}, {.id = "b", .vector = {0, 2}}};
  // The cosine of the two is 0.8, and their distance is √13.
  CHECK(value_of_all(facility_location({{1, 0}, {0, 1}, {-1, -1}}), two) ==
        doctest::Approx(0.6 + 1 + 0));
  CHECK(value_of_all(facility_location({{0, 0}}, rbf(0.25)), two) == doctest::Approx(std::exp(-1)));
  CHECK(value_of_all(log_det(), two) == doctest::Approx(std::log(2 * 2 - 0.8 * 0.8)));
  CHECK(value_of_all(log_det(dot(), 2), two) == doctest::Approx(std::log(13.5 * 3 - 4 * 4)));
  CHECK(value_of_all(dpp(rbf(0.1), 5), two) == doctest::Approx(std::log(25 - 25 * std::exp(-2.6))));
  CHECK(value_of_all(features(), two) == doctest::Approx(std::sqrt(3) + std::sqrt(6)));
  CHECK(value_of_all(features("log1p"),
                     {{.id = "a", .items = {{"x", 2}}}, {.id = "b", .items = {"x"}}}) ==
        doctest::Approx(std::log(4)));
}

TEST_CASE("a chain gives the defined gain against every prefix, through pushes and truncations") {
  for (const Problem& problem : objectives_with_costs()) {
    INFO(describe(problem));
    Dice dice(1);
    Workbench bench(problem);
    const std::vector<Slot> slots = fill(bench, dice, 3);
    engine::Chain chain(bench.context);
    for (int step = 0; step < 300; ++step) {
      const Slot slot = slots[dice.below(slots.size())];
      if (const auto position = chain.position(slot)) {
        dice.chance(0.5) ? chain.truncate(*position) : chain.remove(*position);
      }
      std::vector<Slot> prefix;
      for (const Slot member : chain.members()) {
        REQUIRE(chain.gain(slot, prefix.size()) ==
                about(problem, defined_gain(bench, prefix, slot)));
        prefix.push_back(member);
      }
      REQUIRE(chain.gain(slot) == about(problem, defined_gain(bench, prefix, slot)));
      REQUIRE(chain.value() == about(problem, defined_value(bench, prefix)));
      chain.push(slot);
    }
  }
}

TEST_CASE("a subset gives the defined gain, loss and value, through additions and removals") {
  for (const Problem& problem : objectives_with_costs()) {
    INFO(describe(problem));
    Dice dice(2);
    Workbench bench(problem);
    const std::vector<Slot> slots = fill(bench, dice, 3);
    engine::Subset subset(bench.context);
    for (int step = 0; step < 600; ++step) {
      const Slot slot = slots[dice.below(slots.size())];
      const bool member = subset.contains(slot);
      REQUIRE((member ? subset.loss(slot) : subset.gain(slot)) ==
              about(problem, defined_gain(bench, subset.members(), slot)));
      if (std::vector<Slot> others = subset.members(); !member && !others.empty()) {
        const Slot left_out = others[dice.below(others.size())];
        std::erase(others, left_out);
        REQUIRE(subset.gain_without(slot, left_out) ==
                about(problem, defined_gain(bench, others, slot)));
      }
      subset.set(slot, !member);
      REQUIRE(subset.value() == about(problem, defined_value(bench, subset.members())));
    }
  }
}

TEST_CASE("an oracle's answers keep no trace of its past, with weights of very different sizes") {
  for (const Problem& problem : objectives_with_costs()) {
    INFO(describe(problem));
    Dice dice(3);
    Workbench bench(problem);
    const std::vector<Slot> slots = fill(bench, dice, 30);
    engine::Subset subset(bench.context);
    engine::Chain chain(bench.context);
    for (int step = 0; step < 200; ++step) {
      const Slot moved = slots[dice.below(slots.size())];
      subset.set(moved, !subset.contains(moved));
      chain.assign(subset.members());
      engine::Subset fresh_subset(bench.context);
      engine::Chain fresh_chain(bench.context);
      fresh_subset.assign(subset.members());
      fresh_chain.assign(subset.members());
      REQUIRE(subset.value() == fresh_subset.value());
      for (const Slot slot : slots) {
        if (subset.contains(slot)) {
          REQUIRE(subset.loss(slot) == fresh_subset.loss(slot));
        } else {
          REQUIRE(subset.gain(slot) == fresh_subset.gain(slot));
          REQUIRE(chain.gain(slot) == fresh_chain.gain(slot));
        }
      }
    }
  }
}

TEST_CASE("a chain answers the same while it holds few of the names and when it holds many") {
  Workbench bench({.objective = coverage()});
  std::vector<Slot> slots;
  slots.reserve(1000);
  for (int i = 0; i < 1000; ++i) {
    slots.push_back(bench.add(
        {.id = "e" + std::to_string(i), .items = {std::to_string(i), std::to_string(i + 1)}}));
  }
  engine::Chain chain(bench.context);
  for (std::size_t i = 0; i < 200; ++i) {
    chain.push(slots[i]);
    REQUIRE(chain.gain(slots[i + 1]) == 1);
    REQUIRE(chain.gain(slots[i + 1], i) == 2);
  }
  CHECK(chain.value() == 201);
}

TEST_CASE("coverage stays true as its positions and counts outgrow a byte") {
  // With many other names, the numbers are still in a hash map when that happens.
  for (const int others : {0, 100'000}) {
    Workbench bench({.objective = coverage()});
    Element wide{.id = "wide"};
    for (int i = 0; i < others; ++i) wide.items.emplace_back("other " + std::to_string(i));
    bench.add(wide);
    std::vector<Slot> slots(300);
    for (std::size_t i = 0; i < slots.size(); ++i) {
      slots[i] = bench.add({.id = "e" + std::to_string(i), .items = {"all", std::to_string(i)}});
    }
    engine::Chain chain(bench.context);
    engine::Subset subset(bench.context);
    for (std::size_t i = 0; i + 1 < slots.size(); ++i) {
      chain.push(slots[i]);
      subset.add(slots[i]);
      REQUIRE(chain.gain(slots[i + 1]) == 1);
      REQUIRE(chain.gain(slots[i]) == 0);
      REQUIRE(chain.gain(slots[i], i) == (i == 0 ? 2 : 1));
      REQUIRE(subset.gain(slots[i + 1]) == 1);
      REQUIRE(subset.loss(slots[i]) == (i == 0 ? 2 : 1));
    }
    for (std::size_t size = slots.size() - 2; size > 0; --size) {
      chain.truncate(size);
      subset.remove(slots[size]);
      REQUIRE(chain.gain(slots[size]) == 1);
      REQUIRE(subset.value() == static_cast<double>(size + 1));
    }
  }
}

}  // namespace dynsub::test
