// The constraint `within`, once and through updates, and covers of least size.

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "dynsub/select.h"
#include "engine/core/core.h"
#include "tests/support/distances.h"
#include "tests/support/edits.h"
#include "tests/support/reload.h"
#include "tests/support/streams.h"
#include "tests/support/vectors.h"

namespace dynsub::test {
namespace {

std::vector<Problem> every_threshold() {
  return {{facility_location(), within(0.6)},
          {facility_location({}, dot()), within(0.9)},
          {facility_location({}, rbf()), within(0.7)},
          {medoids(), within(0)},
          {medoids(), within(1.1)},
          {medoids("manhattan"), within(1.5)}};
}

bool is_cover(const Problem& problem, const std::vector<Element>& live, std::vector<Element> kept) {
  const double threshold = problem.constraint.within.value_or(0);
  const double least = problem.objective.name == "medoids" ? -threshold : threshold;
  for (const Element& given : given_among(live)) kept.push_back(given);
  return std::ranges::all_of(live, [&](const Element& point) {
    return std::ranges::count(kept, point.id, &Element::id) > 0 ||
           closest(problem, point, kept) >= least - 1e-6;
  });
}

int fewest_that_cover(const Problem& problem, const std::vector<Element>& live) {
  int fewest = static_cast<int>(live.size());
  for (unsigned subset = 0; subset < 1U << live.size(); ++subset) {
    std::vector<Element> kept;
    for (std::size_t i = 0; i < live.size(); ++i) {
      if ((subset >> i & 1U) != 0) kept.push_back(live[i]);
    }
    if (is_cover(problem, live, kept)) fewest = std::min(fewest, std::popcount(subset));
  }
  return fewest;
}

}  // namespace

TEST_CASE("every element is close to a kept one, after every update and once") {
  std::uint64_t seed = flag("seed", 0);
  for (const Problem& problem : every_threshold()) {
    Dice dice(++seed);
    std::vector<Update> stream = random_stream(problem, seed, {.updates = 70, .most_live = 7});
    for (Update& update : stream) {
      if (auto* insert = std::get_if<Insert>(&update)) insert->element.given = dice.chance(0.1);
    }
    auto core = std::make_unique<engine::Core>(problem);
    Collection collection;
    std::set<Sequence> before;
    std::size_t changes = 0;
    for (const AnyUpdate& update : with_edits(problem, stream, seed)) {
      core->apply(Batch().add(update).updates());
      collection.apply_any(update);
      if (core->log().sequence % 7 == 0) core = saved_and_loaded(*core);
      INFO(describe(problem), "update ", core->log().sequence);
      core->check_invariants();
      const std::vector<Element> live = collection.all();
      const Solution solution = core->selector().solution();
      REQUIRE(is_cover(problem, live, collection.find(solution.ids)));
      REQUIRE(solution.value == -static_cast<double>(solution.ids.size()));
      check_nearest(problem, collection, core->selector().assignments());
      std::set<Sequence> now;
      for (const engine::Handle handle : core->selector().selection())
        now.insert(core->collection().sequence(handle));
      for (const Sequence sequence : now) changes += 1 - before.erase(sequence);
      changes += std::exchange(before, now).size();
      REQUIRE(solution.changes == changes);

      const Selected once = select(problem, live, {.assign = true});
      REQUIRE(is_cover(problem, live, collection.find(once.solution.ids)));
      REQUIRE(once.solution.upper_bound >= -fewest_that_cover(problem, live));
    }
  }
}

TEST_CASE("a cover has no needless pick, names the nearest, and a solve reaches it") {
  const std::vector<Element> elements = cloud(1, {.count = 250, .dimensions = 4});
  Collection collection;
  for (const Element& element : elements) collection.apply(Insert{element});
  for (const Problem& problem :
       {Problem{medoids(), within(0.6)}, {facility_location(), within(0.95)}}) {
    const Selected once = select(problem, elements, {.assign = true});
    check_nearest(problem, collection, once.assignments);
    const std::vector<Element> kept = collection.find(once.solution.ids);
    CHECK(is_cover(problem, elements, kept));
    for (auto out = kept.begin(); out != kept.end(); ++out) {
      std::vector<Element> rest(kept.begin(), out);
      rest.insert(rest.end(), out + 1, kept.end());
      CHECK(!is_cover(problem, elements, rest));
    }
    Engine engine(problem);
    engine.apply(through_window(elements, elements.size()));
    CHECK(engine.solution().value < once.solution.value);
    engine.solve();
    CHECK(std::ranges::is_permutation(engine.solution().ids, once.solution.ids));
  }
}

TEST_CASE("copies cost no memory, and too many close pairs are refused") {
  std::vector<float> numbers(3100, 1);
  const Rows rows{numbers.data(), numbers.size(), 1};
  const SelectOptions little{.memory_bytes = 4 << 20U};
  CHECK(select_rows({medoids(), within(1)}, rows, little).indices == std::vector<std::size_t>{0});
  for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = static_cast<float>(i);
  const Error error = error_of([&] { return select_rows({medoids(), within(1e4)}, rows, little); });
  CHECK(error.code() == ErrorCode::out_of_memory);
  CHECK(has(error.what(), "pairs of rows"));

  Engine engine({medoids(), within(1e4)});
  engine.write(Batch().insert(rows));
  engine.solve();  // That has the same pairs, and must not fail.
  CHECK(engine.solution().ids == std::vector<std::string>{"0"});
}

TEST_CASE("cheapest takes two small elements in place of one that is dear") {
  std::vector<Element> elements{
      {.id = "left", .items = {"a", "b"}, .vector = {0}, .size = 1},
      {.id = "middle", .items = {"a", "b", "c", "d"}, .vector = {1}, .size = 5},
      {.id = "right", .items = {"c", "d"}, .vector = {2}, .size = 1}};
  for (const bool is_by_share : {false, true}) {
    const Problem problem = is_by_share ? Problem{coverage()} : Problem{medoids(), within(1)};
    SelectOptions options{.until = is_by_share ? std::optional(1.0) : std::nullopt};
    CHECK(select(problem, elements, options).solution.ids == std::vector<std::string>{"middle"});
    options.cheapest = true;
    const Solution cheap = select(problem, elements, options).solution;
    CHECK(cheap.ids == std::vector<std::string>{"left", "right"});
    CHECK(cheap.spent == 2);
  }
  elements[2].size.reset();
  CHECK(error_of([&] {
          return select({coverage()}, elements, {.until = 1, .cheapest = true});
        }).reason() == Reason::no_size);
}

TEST_CASE("a threshold that makes no sense is refused") {
  const auto refusal = [](const Problem& problem) {
    return std::string(error_of([&] { return select(problem, {}); }).what());
  };
  CHECK(has(refusal({coverage(), within(1)}), "within needs medoids"));
  CHECK(has(refusal({facility_location(), within(2)}), "at most 1"));
  CHECK(has(refusal({facility_location(), within(0)}), "above 0"));
  CHECK(has(refusal({medoids(), {.k = 3, .within = 1}}), "no k"));
  CHECK(has(refusal({medoids(), {.per_group = 3, .within = 1}}), "excludes quotas"));
}

}  // namespace dynsub::test
