#include "dynsub/engine.h"

#include <cmath>
#include <limits>
#include <set>

#include "engine/core/core.h"
#include "engine/ground/view.h"
#include "tests/support/streams.h"

namespace dynsub::test {
namespace {

using Ids = std::vector<std::string>;

Problem best_two() { return {.objective = coverage(), .constraint = at_most(2)}; }

std::string problem_error(const Problem& problem) {
  const Error error = error_of([&] { Engine{problem}; });
  CHECK(error.code() == ErrorCode::invalid_problem);
  return error.what();
}

// The batch must be refused at its last update, and leave no trace.
std::string refusal(Engine& engine, const std::vector<Update>& batch) {
  const Solution before = engine.solution();
  const Error error = error_of([&] { engine.apply(batch); });
  CHECK(error.code() == ErrorCode::invalid_update);
  CHECK(error.position() == batch.size() - 1);
  CHECK(engine.solution() == before);
  return error.what();
}

Update due(const char* id, std::int64_t time) {
  return Insert{{.id = id, .items = {"x"}, .expires = time}};
}

}  // namespace

TEST_CASE("each update takes one sequence number, also one that changes nothing") {
  Engine engine(best_two());
  CHECK(engine.insert({.id = "a", .items = {"x"}}) == 1);
  CHECK(engine.erase("absent") == 2);
  CHECK(engine.expire(5) == 3);
  CHECK(engine.apply({}) == 3);
  CHECK(engine.structure().absent_deletions == 1);
  CHECK(engine.solution().ids == Ids{"a"});
}

TEST_CASE("inserting a live id replaces it") {
  Engine engine(best_two());
  engine.insert({.id = "a", .items = {"x", "y", "z"}});
  engine.insert({.id = "a", .items = {"w"}});
  CHECK(engine.solution().elements == 1);
  CHECK(engine.solution().value == 1);
}

TEST_CASE("expire deletes what is due at or before the time, and nothing else") {
  Engine engine(best_two());
  engine.apply(std::vector{due("early", -4), due("on time", 10), due("late", 11)});
  engine.insert({.id = "never"});
  engine.expire(10);
  CHECK(engine.solution().elements == 2);
  CHECK(engine.contains("late"));
  CHECK(engine.contains("never"));
}

TEST_CASE("a bad element is refused with its cause, and its batch leaves no trace") {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const std::vector<std::pair<Element, std::string>> cases{
      {{}, "id is empty"},
      {{.id = "caf\xE9"}, "not UTF-8"},
      {{.id = std::string(70'000, 'x')}, "longer than 65536 bytes"},
      {{.id = "b", .items = {{"x", -1}}}, "\"x\" has weight -1"},
      {{.id = "b", .items = {{"x", infinity}}}, "weight inf"},
      {{.id = "b", .items = {{"x", std::nan("")}}}, "weight nan"},
      {{.id = "b", .items = {{"x", 1e308}, {"y", 1e308}}}, "more than a double holds"},
      {{.id = "b", .score = -1}, "does not declare costs"},
      {{.id = "b", .score = infinity}, "score is inf"},
      {{.id = "b", .vector = {1, 2}}, "has only a vector"},
      {{.id = "b", .items = {"x"}, .vector = {1}}, "has 1 entries, and the others have 2"},
      {{.id = "b", .items = {"x"}, .vector = {1, std::nanf("")}}, "entry 2 of the vector"},
  };
  Engine engine(best_two());
  const Update good = Insert{{.id = "a", .items = {"x"}, .vector = {1, 2}}};
  for (const auto& bad : cases) CHECK(has(refusal(engine, {good, Insert{bad.first}}), bad.second));
}

TEST_CASE("an element without what the constraint needs is refused") {
  Engine grouped({.objective = coverage(), .constraint = per_group(1)});
  CHECK(has(refusal(grouped, {Insert{{.id = "a"}}}), "no group"));
  Engine edges({.objective = coverage(), .constraint = forest()});
  CHECK(has(refusal(edges, {Insert{{.id = "a"}}}), "no ends"));
}

TEST_CASE("strict mode follows which ids are live through a batch") {
  Engine engine(best_two(), {.strict = true});
  engine.apply(std::vector<Update>{due("a", 1), Erase{"a"}, due("a", 1), Expire{1}, due("a", 5)});
  CHECK(has(refusal(engine, {due("a", 1)}), "already live"));
  CHECK(has(refusal(engine, {due("b", 1), due("b", 1)}), "already live"));
  CHECK(has(refusal(engine, {Erase{"a"}, Erase{"a"}}), "not live"));
  CHECK(has(refusal(engine, {due("b", 2), Expire{5}, Erase{"b"}}), "not live"));
}

TEST_CASE("an update outside an algorithm's model is refused") {
  const auto start = [](const char* algorithm) {
    Engine engine({.objective = cut(), .algorithm = algorithm});
    engine.apply(std::vector{due("a", 1), due("b", 2), due("c", 2)});
    return engine;
  };
  Engine incremental = start("usm-incremental");
  CHECK(has(refusal(incremental, {Erase{"absent"}, Erase{"a"}}), "usm-incremental takes none"));
  CHECK(has(refusal(incremental, {Expire{0}, Expire{1}}), "expiring \"a\" is a deletion"));
  CHECK(has(refusal(incremental, {due("a", 1)}), "replacing \"a\" is a deletion"));
  CHECK(has(refusal(incremental, {Solve{}}), "only the algorithm auto"));

  Engine decremental = start("usm-decremental");
  CHECK(has(refusal(decremental, {Erase{"b"}}), "out of the announced order: \"a\" expires at 1"));
  CHECK(has(refusal(decremental, {Erase{"a"}, due("d", 3)}), "no insertion after"));
  decremental.erase("a");
  CHECK(has(refusal(decremental, {due("d", 3)}), "no insertion after"));

  Engine expiring = start("usm-expiring");
  CHECK(has(refusal(expiring, {due("d", 0), Erase{"a"}}), "\"d\" expires at 0"));
  CHECK(has(refusal(expiring, {Insert{{.id = "d"}}, Expire{9}, Erase{"d"}}), "not announced"));
  CHECK(expiring.apply(std::vector<Update>{Erase{"a"}, Erase{"c"}, due("a", 4), Erase{"b"}}) == 7);
}

TEST_CASE("a pairing with no meaning is refused, and the message names the algorithms that fit") {
  CHECK(has(problem_error({.objective = cut(), .constraint = at_most(3), .algorithm = "leveling"}),
            "use one of: auto, non-monotone"));
  CHECK(has(
      problem_error({.objective = coverage(), .constraint = per_group(1), .algorithm = "leveling"}),
      "use one of: auto, swapping, threshold-swapping"));
  CHECK(has(problem_error({.objective = additive(),
                           .constraint = at_most(3),
                           .costs = true,
                           .algorithm = "swapping"}),
            "without costs"));
  CHECK(has(problem_error({.objective = cut(), .algorithm = "greedy"}),
            "unknown algorithm \"greedy\"; for this problem use one of: auto, usm-incremental"));
}

TEST_CASE("settings out of range are refused") {
  CHECK(has(problem_error({}), "no objective"));
  CHECK(has(problem_error({.objective = cut(), .constraint = at_most(0)}), "k must be from 1"));
  CHECK(has(problem_error({.objective = cut(), .constraint = {.per_group = 1, .forest = true}}),
            "not a matroid"));
  for (const double epsilon : {0.0, -1.0, 1.0, std::nan("")}) {
    CHECK(has(problem_error({.objective = cut(), .epsilon = epsilon}), "epsilon"));
  }
}

TEST_CASE("the changes that are taken keep a copy of the selection current") {
  const Problem problem{.objective = coverage(), .constraint = at_most(3)};
  Engine engine(problem);
  Dice dice(1);
  std::set<std::string> mirror;
  for (const Update& update : random_stream(problem, 1, {.updates = 300})) {
    engine.apply({&update, 1});
    if (dice.chance(0.3)) continue;
    const Changes changes = engine.take_changes();
    for (const std::string& id : changes.left) REQUIRE(mirror.erase(id) == 1);
    for (const std::string& id : changes.entered) REQUIRE(mirror.insert(id).second);
    const Ids ids = engine.solution().ids;
    REQUIRE(mirror == std::set(ids.begin(), ids.end()));
  }
}

TEST_CASE("names and slots that nothing uses are given back, and the results do not notice") {
  // A store that has vectors does so much sooner.
  for (const auto& [count, vector] :
       {std::pair(6000, std::vector<float>{1}), std::pair(40'000, std::vector<float>())}) {
    std::vector<Update> stream;
    const auto id = [](int i) { return "e" + std::to_string(i); };
    stream.reserve(2 * static_cast<std::size_t>(count));
    for (int i = 0; i < count; ++i) {
      stream.emplace_back(Insert{
          {.id = id(i), .items = {"own " + id(i), std::to_string(i % 3)}, .vector = vector}});
    }
    for (int i = 0; i + 1 < count; ++i) stream.emplace_back(Erase{id(i)});

    engine::Core at_once(best_two());
    engine::Core singly(best_two());
    at_once.apply(stream);
    for (const Update& update : stream) singly.apply({&update, 1});
    CHECK(singly.selector().solution() == at_once.selector().solution());
    CHECK(singly.selector().save() == at_once.selector().save());
    CHECK(singly.collection().names().size() == 3);
    CHECK(singly.collection().bound() < count / 3);
    CHECK(at_once.collection().bound() == 1);
    CHECK(at_once.collection().names().bound() == 3);
  }
}

}  // namespace dynsub::test
