// Users' own objectives and matroids. They also pass the common suite, through `every_pairing`.

#include "tests/support/custom.h"

#include <cmath>
#include <stdexcept>

#include "dynsub/check.h"
#include "dynsub/engine.h"
#include "engine/base/hash.h"
#include "engine/core/core.h"
#include "tests/support/streams.h"

namespace dynsub::test {
namespace {

Objective of_size(double (*function)(double)) {
  return custom_objective(
      {.name = "size", .monotone = true, .value = [function](Elements elements) {
         return function(static_cast<double>(elements.size()));
       }});
}

std::vector<Element> letters() {
  std::vector<Element> elements;
  for (const char* id : {"a", "b", "c", "d", "e"}) elements.push_back({.id = id, .data = id});
  return elements;
}

}  // namespace

TEST_CASE("a function and its incremental form give the same run") {
  const auto run = [](bool is_incremental) {
    const Problem problem{.objective = distinct_bytes(is_incremental),
                          .constraint = distinct_lengths(is_incremental, 3)};
    Engine engine(problem);
    engine.apply(random_stream(problem, 1, {.updates = 300, .most_live = 30}));
    return engine.solution();
  };
  CHECK(run(true) == run(false));
}

TEST_CASE("an engine whose user code threw keeps its last selection, and takes no update") {
  Objective objective = distinct_bytes(false);
  objective.custom.value = [inner = objective.custom.value](Elements elements) {
    if (elements.back()->id == "poison") throw std::domain_error("mine");
    return inner(elements);
  };
  Engine engine({.objective = objective, .constraint = at_most(2)});
  engine.insert({.id = "a", .data = "x"});
  const Solution before = engine.solution();
  const std::vector<Update> batch{Insert{{.id = "b", .data = "yz"}}, Insert{{.id = "poison"}}};
  CHECK_THROWS_WITH_AS(engine.apply(batch), "mine", std::domain_error);
  CHECK(engine.solution() == before);
  CHECK(error_of([&] { engine.erase("a"); }).code() == ErrorCode::unusable);
}

TEST_CASE("an answer that is not a number is an error that names the objective") {
  Engine engine({.objective = of_size([](double) { return std::nan(""); })});
  const Error error = error_of([&] { engine.insert({.id = "a"}); });
  CHECK(error.code() == ErrorCode::user_code);
  CHECK(has(error.what(), R"("size" returned nan for a set with "a")"));
}

TEST_CASE("user code needs a name and a function, and a matroid stands alone") {
  const auto refusal = [](const Problem& problem) {
    return std::string(error_of([&] { Engine{problem}; }).what());
  };
  Problem problem{.objective = distinct_bytes(false), .constraint = distinct_lengths(false)};
  problem.constraint.forest = true;
  CHECK(has(refusal(problem), "a custom matroid and a forest together"));
  problem.objective.custom.value = nullptr;
  CHECK(has(refusal(problem), "needs its code"));
  problem.objective.custom.name.clear();
  CHECK(has(refusal(problem), "needs a name"));
}

TEST_CASE(
    "no algorithm fails, hangs or breaks an invariant on a function that is not submodular at "
    "all") {
  const auto noise = [](Elements elements) {
    std::uint64_t sum = 0;
    for (const Element* element : elements) sum += engine::hash_bytes(element->id);
    return static_cast<double>(engine::hash_words(sum, 0, 0) % 1000) - 100;
  };
  for (Problem problem : every_pairing()) {
    if (problem.objective.name != "coverage") continue;
    problem.objective = custom_objective({.name = "noise", .monotone = true, .value = noise});
    problem.epsilon = 0.5;
    INFO(describe(problem));
    for (std::uint64_t seed = 4; seed < 4 + flag("seeds", 1); ++seed) {
      engine::Core core(problem);
      Collection collection;
      for (const Update& update : random_stream(problem, seed, {.updates = 150, .most_live = 25})) {
        core.apply({&update, 1});
        collection.apply(update);
        REQUIRE(is_allowed(problem, collection.find(core.selector().solution().ids)));
        CHECK_NOTHROW(core.check_invariants());
      }
    }
  }
}

TEST_CASE("the check finds where a function is not submodular or not monotone") {
  CHECK(check_objective(distinct_bytes(true), letters()).empty());
  CHECK(check_objective(of_size([](double size) { return std::sqrt(size); }), letters()).empty());

  const auto square = check_objective(of_size([](double size) { return size * size; }), letters());
  REQUIRE(square.size() == 1);
  CHECK(square[0].kind == Violation::Kind::not_submodular);
  CHECK(square[0].smaller.empty());
  CHECK(square[0].larger.size() == 1);
  CHECK(has(square[0].message, "gains 1 against {}, but 3 against {"));

  Objective hill = of_size([](double size) { return size * (5 - size); });
  const auto falling = check_objective(hill, letters());
  REQUIRE(falling.size() == 1);
  CHECK(falling[0].kind == Violation::Kind::not_monotone);
  CHECK(falling[0].larger.size() == 3);
  CHECK(falling[0].gain_against_larger == -2);
  hill.custom.monotone = false;
  CHECK(check_objective(hill, letters()).empty());
}

}  // namespace dynsub::test
