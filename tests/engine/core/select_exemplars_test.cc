// Facility location over a whole collection, solved once.

#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "dynsub/select.h"
#include "engine/algorithms/exemplars/bound.h"
#include "engine/algorithms/exemplars/solve.h"
#include "tests/support/exemplars.h"
#include "tests/support/streams.h"
#include "tests/support/vectors.h"

namespace dynsub::test {
namespace {

constexpr std::size_t many = 5200;  // Too many for exact greedy to be the default.

std::vector<std::size_t> up_to(std::size_t count) {
  std::vector<std::size_t> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

Selected select_truly(const Problem& problem, const std::vector<Element>& elements,
                      bool exact = false) {
  Selected selected = select(problem, elements, {.assign = true, .exact = exact});
  Collection collection;
  for (const Element& element : elements) collection.apply(Insert{element});
  check_assignments(problem, collection, selected.solution, selected.assignments);
  return selected;
}

struct Searched {
  std::vector<std::size_t> indices;
  std::vector<double> gains;
  double value = 0;
  double bound = 0;

  bool operator==(const Searched&) const = default;
};

// The swap search and its bound, on fewer elements than `select` would use them for.
Searched search(const Problem& problem, const std::vector<Element>& elements, std::size_t threads) {
  engine::Collection collection;
  for (const Element& element : elements) collection.add(element, collection.size() + 1);
  engine::Context context(collection, problem, {.threads = threads});
  context.add_all(collection.handles());
  engine::Catalogue catalogue(context, {});
  const engine::Exemplars exemplars = solve_for_exemplars(catalogue, engine::Method::swaps);
  Searched found{
      {},
      exemplars.gains,
      exemplars.value(),
      tight_bound(catalogue, exemplars.chosen, exemplars.value(), HUGE_VAL, engine::Care::quick)};
  for (const engine::Slot slot : exemplars.chosen) found.indices.push_back(index(slot));
  return found;
}

// Near-ties may go either way, so the picks are compared by their gains.
void check_same_gains(const std::vector<double>& gains, const Greedy& greedy) {
  for (std::size_t i = 0; i < std::max(gains.size(), greedy.gains.size()); ++i) {
    const auto at = [i](const std::vector<double>& list) { return i < list.size() ? list[i] : 0; };
    REQUIRE(std::abs(at(gains) - at(greedy.gains)) <= 1e-6 * (1 + greedy.value));
  }
}

}  // namespace

TEST_CASE("a small collection gets greedy's ranking, and a bound that brute force confirms") {
  for (const Problem& problem : every_live_problem()) {
    for (const std::size_t count : {0, 1, 9}) {
      INFO(describe(problem), count);
      Dice dice(count);
      std::vector<Element> elements;
      while (elements.size() < count) {
        elements.push_back(random_element(problem, dice, count, 0));
        elements.back().id = std::to_string(elements.size());
      }
      const Selected selected = select_truly(problem, elements);
      const Greedy greedy = plain_greedy(problem, elements, up_to(count));
      if (!problem.costs || problem.constraint.k) check_same_gains(selected.gains, greedy);
      CHECK(selected.solution.value >= greedy.value - 1e-5);
      CHECK(selected.solution.upper_bound.value_or(-1) >=
            optimum_of(fixed_on(problem, elements), elements));
    }
  }
}

TEST_CASE(
    "greedy is exact where its lists are shorter than the candidates, with ties to the earlier") {
  for (const CloudShape shape :
       {CloudShape{.count = 500}, CloudShape{.count = 500, .dimensions = 2, .offset = 70}}) {
    const std::vector<Element> elements = cloud(1, shape);
    for (const Similarity& similarity : {cosine(), dot(), rbf(shape.offset == 0 ? 0.3 : 20)}) {
      if (shape.offset > 0 && similarity.name == "cosine")
        continue;  // All gains would be near-ties.
      const Problem problem{.objective = facility_location({}, similarity),
                            .constraint = at_most(30)};
      INFO(describe(problem));
      const Selected selected = select_truly(problem, elements);
      check_same_gains(selected.gains, plain_greedy(problem, elements, up_to(elements.size())));
      for (const std::size_t i : selected.indices) {
        CHECK(std::ranges::find(elements, elements[i].vector, &Element::vector)->id ==
              elements[i].id);
      }
    }
  }
}

TEST_CASE("greedy is exact in noise, where nearly equal gains make it turn from bytes to floats") {
  const Problem problem{.objective = facility_location(), .constraint = at_most(15)};
  const std::vector<Element> elements = cloud(1, {.count = 700, .dimensions = 300, .spread = 100});
  check_same_gains(select_truly(problem, elements).gains,
                   plain_greedy(problem, elements, up_to(elements.size())));
}

TEST_CASE("the search is as good as greedy, in greedy order among its picks, and below its bound") {
  std::vector<Element> elements = cloud(2, {.count = 1500, .dimensions = 9, .centres = 40});
  Dice dice(2);
  for (Element& element : elements) element.score = dice.unit();
  const std::vector<Problem> problems{
      {.objective = facility_location(), .constraint = at_most(25)},
      {.objective = facility_location({}, dot()),
       .constraint = {.per_group = 2, .quotas = {{"p", 9}, {"r", 0}}}},
      {.objective = facility_location({}, rbf(0.5)), .constraint = forest()},
      {.objective = facility_location({}, rbf(0.5)), .constraint = unconstrained(), .costs = true}};
  for (const Problem& problem : problems) {
    INFO(describe(problem));
    if (problem.costs)
      std::ranges::for_each(elements, [](Element& element) { element.score -= 5; });
    const Searched found = search(problem, elements, 0);
    check_same_gains(found.gains, plain_greedy(problem, elements, found.indices));
    const Solution greedy = select(problem, elements).solution;
    CHECK(found.value >= 0.995 * greedy.value);
    CHECK(found.bound >= greedy.value);
    CHECK(greedy.upper_bound.value_or(0) >= found.value);
    CHECK(found.value >= 0.9 * found.bound);
  }
}

TEST_CASE("above 5,000 elements select searches, and still reports on all of them") {
  const std::vector<Element> elements = cloud(2, {.count = many, .dimensions = 4, .centres = 40});
  const Problem problem{.objective = facility_location(), .constraint = at_most(40)};
  const Selected selected = select_truly(problem, elements);
  check_same_gains(selected.gains, plain_greedy(problem, elements, selected.indices));
  CHECK(selected.solution.value > select_truly(problem, elements, /*exact=*/true).solution.value);
}

TEST_CASE("the search leaves a place empty only if nothing adds value, and says so") {
  const std::vector<Element> few = cloud(3, {.count = 30, .dimensions = 4});
  std::vector<Element> elements;
  for (std::size_t i = 0; i < 2 * many; ++i) {
    // A random start hardly ever has the last 25, which stand once each.
    elements.push_back({.id = std::to_string(i), .vector = few[i < 30 ? i : i % 5].vector});
  }
  const Problem problem{.objective = facility_location({}, rbf()), .constraint = at_most(40)};
  const Selected selected = select(problem, elements);
  CHECK(selected.solution.value == elements.size());
  CHECK(selected.indices.size() <= 30);
  CHECK(has(selected.solution.shortfall, "no other that is allowed adds value"));
  CHECK(!selected.solution.guarantee);

  elements.resize(200);
  CHECK(search({.objective = problem.objective, .constraint = at_most(200)}, elements, 0)
            .indices.size() == selected.indices.size());
}

TEST_CASE("the search and its bound do not depend on the threads or on the SIMD target") {
  const std::vector<Element> elements = cloud(4, {.count = 1100, .dimensions = 18, .centres = 90});
  const Problem problem{.objective = facility_location(), .constraint = at_most(40)};
  const Searched native = search(problem, elements, 1);
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    INFO(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    CHECK(search(problem, elements, 3) == native);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("rows of bytes, halves and floats give what the same elements give") {
  constexpr std::size_t count = 80;
  constexpr std::size_t length = 19;
  // As halves, these are −2, −1, 0, 1, 2 and 3.
  constexpr std::array<std::uint16_t, 6> as_half{0xC000, 0xBC00, 0, 0x3C00, 0x4000, 0x4200};
  Dice dice(5);
  std::vector<Element> elements(count);
  std::vector<std::int8_t> bytes;
  std::vector<std::uint16_t> halves;
  std::vector<std::string> groups;
  std::vector<double> scores;
  for (std::size_t i = 0; i < count; ++i) {
    elements[i] = {.id = std::to_string(i),
                   .score = scores.emplace_back(dice.unit()),
                   .group = groups.emplace_back(i % 3, 'g')};
    for (std::size_t at = 0; at < length; ++at) {
      const std::size_t drawn = dice.below(as_half.size());
      halves.push_back(as_half[drawn]);
      elements[i].vector.push_back(bytes.emplace_back(static_cast<int>(drawn) - 2));
    }
  }
  const std::vector<float> floats(bytes.begin(), bytes.end());
  for (const Objective& objective :
       {facility_location(), facility_location({}, rbf()), log_det()}) {
    const Problem problem{.objective = objective, .constraint = per_group(3)};
    const Selected expected = select(problem, elements, {.assign = true});
    for (const Rows& rows :
         {Rows{bytes.data(), count, length, NumberType::int8, groups, scores},
          Rows{halves.data(), count, length, NumberType::float16, groups, scores},
          Rows{floats.data(), count, length, NumberType::float32, groups, scores}}) {
      const Selected selected = select_rows(problem, rows, {.assign = true});
      CHECK(selected.solution == expected.solution);
      CHECK(selected.assignments == expected.assignments);
    }
  }
  const Problem problem{.objective = facility_location(), .constraint = at_most(3)};
  halves[2 * length + 17] = 0x7C00;
  const Error error = error_of([&] {
    return select_rows(problem, {halves.data(), count, length, NumberType::float16});
  });
  CHECK(error.position() == 2);
  CHECK(has(error.what(), "entry 18 of the vector is inf"));
  CHECK(has(error_of([&] {
              return select_rows(problem, {bytes.data(), 2, length, NumberType::int8, groups});
            }).what(),
            "2 rows cannot have 80 groups"));
}

TEST_CASE("work that cannot fit is refused before it begins, and other work can be stopped") {
  const Problem problem{
      .objective = facility_location(), .constraint = at_most(70), .tuning = {.tolerance = 0.9}};
  // No row is ever read.
  const Error error = error_of([&] {
    return select_rows(problem, {nullptr, 4'000'000'000, 100'000});
  });
  CHECK(error.code() == ErrorCode::out_of_memory);
  CHECK(has(error.what(), "4,000,000,000 vectors of 100,000 numbers needs about 2"));
  const std::vector<Element> elements = cloud(6, {.count = many, .dimensions = 4});
  CHECK(error_of([&] { return select(problem, elements, {.memory_bytes = 1'000'000}); }).code() ==
        ErrorCode::out_of_memory);
  for (const std::string_view last :
       {"checking", "measuring", "searching", "ordering", "certifying", "tightening"}) {
    const auto stop = [&](std::string_view stage, std::size_t done, std::size_t total) {
      CHECK(done <= total);
      if (stage == last) throw std::domain_error("stop");
    };
    CHECK_THROWS_AS(static_cast<void>(select(problem, elements, {.progress = stop, .threads = 1})),
                    std::domain_error);
  }
}

TEST_CASE("on many fixed reference points, ceilings change no pick, whatever the cache") {
  // Above 2^24 similarities, greedy goes by ceilings. The other solver shares no code with it.
  const std::vector<Element> elements = cloud(7, {.count = 4200, .dimensions = 6, .centres = 30});
  for (const Similarity& similarity : {cosine(), dot()}) {
    const Problem problem{.objective = facility_location({}, similarity), .constraint = at_most(4)};
    const Selected roomy = select(fixed_on(problem, elements), elements);
    CHECK(roomy.indices == select(problem, elements).indices);
    CHECK(select(fixed_on(problem, elements), elements, {.cache_bytes = 17'000'000, .threads = 3})
              .solution == roomy.solution);
  }
}

}  // namespace dynsub::test
