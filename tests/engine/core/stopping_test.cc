#include <array>

#include "dynsub/engine.h"
#include "tests/support/combinations.h"

namespace dynsub::test {

TEST_CASE("an engine whose solve was stopped goes on as if it had not been asked") {
  struct Stopped {};
  std::uint64_t seed = flag("seed", 1) * 1000;
  int stops = 0;
  for (const Combination& combination : every_combination()) {
    if (++seed % (3 * one_in()) != 0) continue;
    INFO(combination.describe());
    const auto stream = combination.stream(seed, {.updates = 80, .most_live = 40});
    Engine engine(combination.problem);
    engine.apply(std::span(stream).first(60));
    const Solve solve{.k = combination.changes_k ? combination.problem.constraint.k.value_or(3) + 1
                                                 : std::optional<std::size_t>()};
    try {
      engine.apply(std::array<Update, 1>{solve}, [](std::size_t) { throw Stopped(); });
    } catch (const Stopped&) {
      if (engine.solution().sequence > 60) continue;  // It was too short to be stopped.
    }
    ++stops;
    engine.apply(std::span(stream).subspan(60));
    CHECK(engine.solution() == uninterrupted(combination.problem, stream).back());
  }
  CHECK(stops > 0);
}

TEST_CASE("the insertions behind a stopped solve leave no trace in later ones") {
  struct Stopped {};
  const Problem problem{.objective = facility_location({{1, 0}, {0, 1}}), .constraint = at_most(2)};
  Engine engine(problem);
  for (int i = 0; i < 200; ++i) engine.insert({.id = std::to_string(i), .vector = {1, 0}});
  const std::vector<Update> batch{Solve{}, Insert{{.id = "never", .vector = {0, 1}}}};
  CHECK_THROWS_AS(engine.apply(batch, [](std::size_t) { throw Stopped(); }), Stopped);
  REQUIRE(engine.solution().sequence == 200);
  for (const char* id : {"b", "c"}) engine.insert({.id = id, .vector = {1, 0}});
  CHECK(engine.solution().value == 1);
}

}  // namespace dynsub::test
