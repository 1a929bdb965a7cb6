// Facility location over the live elements, through updates. The suites for saving and for the
// store cover it too, through `every_kind_of_state`.

#include <hwy/targets.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "dynsub/check.h"
#include "dynsub/select.h"
#include "engine/core/core.h"
#include "tests/support/exemplars.h"
#include "tests/support/reload.h"
#include "tests/support/streams.h"
#include "tests/support/vectors.h"

namespace dynsub::test {
namespace {

Problem exemplars(std::size_t k, const Similarity& similarity = cosine()) {
  return {.objective = facility_location({}, similarity), .constraint = at_most(k)};
}

// Holds the state after every update against the definitions.
void audit(const Problem& problem, const std::vector<Update>& stream, bool by_brute_force) {
  engine::Core core(problem);
  Collection collection;
  std::set<Sequence> before;
  std::size_t changes = 0;
  for (const Update& update : stream) {
    core.apply({&update, 1});
    collection.apply(update);
    core.check_invariants();
    const Solution solution = core.selector().solution();
    INFO(describe(problem), "update ", solution.sequence);
    check_assignments(problem, collection, solution, core.selector().assignments());

    std::set<Sequence> now;
    for (const engine::Handle handle : core.selector().selection())
      now.insert(core.collection().sequence(handle));
    for (const Sequence sequence : now) changes += 1 - before.erase(sequence);
    changes += std::exchange(before, now).size();
    REQUIRE(solution.changes == changes);
    if (!by_brute_force) continue;

    const std::vector<Element> live = collection.all();
    if (!problem.costs)
      REQUIRE(best_addition(problem, live, collection.find(solution.ids)) <= 1e-6);
    const double optimum = optimum_of(fixed_on(problem, live), live);
    const Solution certified = core.selector().certify({});
    REQUIRE(certified.upper_bound.value_or(-1) >= optimum - 1e-12);
    REQUIRE(solution.upper_bound.value_or(optimum) >= optimum - 1e-12);
    REQUIRE(certified.value >= certified.guarantee.value_or(1) * optimum - 1e-12);
  }
}

Solution after(const Problem& problem, const std::vector<Update>& stream,
               const EngineOptions& options = {}) {
  Engine engine(problem, options);
  engine.apply(stream);
  return engine.certify();
}

}  // namespace

// These streams have duplicates, zero vectors, negative similarities and replaced ids.
TEST_CASE("the value, the assignments and the bound are true after every update") {
  for (const Problem& problem : every_live_problem()) {
    for (std::uint64_t seed = 1; seed <= 3; ++seed) {
      audit(problem, random_stream(problem, seed, {.updates = 90, .most_live = 7, .decades = 0}),
            true);
    }
  }
}

TEST_CASE(
    "the value and the assignments stay true where trials sample, and where bytes are coarse") {
  for (const double offset : {0, 300}) {
    const auto stream = through_window(cloud(1, {.count = 260, .offset = offset}), 170);
    for (const Similarity& similarity : {cosine(), dot(), rbf(0.3)})
      audit(exemplars(4, similarity), stream, false);
  }
}

TEST_CASE("vectors of any size keep their true exemplars") {
  std::vector<Element> elements = cloud(2, {.count = 120, .dimensions = 5});
  Dice dice(2);
  for (Element& element : elements) {
    const float scale = std::array{1e-42F, 1e-31F, 1e-12F, 1.0F, 1e14F}[dice.below(5)];
    for (float& entry : element.vector) entry *= scale;
  }
  for (const Similarity& similarity : {cosine(), dot(), rbf(1e-28), rbf(1e24)}) {
    audit(exemplars(6, similarity), through_window(elements, 40), false);
  }
}

TEST_CASE("the selection follows a collection whose topics drift, about as well as greedy") {
  for (const double offset : {0, 300}) {
    std::vector<Element> elements;
    for (std::uint64_t topic = 0; topic < 4; ++topic) {
      for (Element& element : cloud(topic, {.count = 300, .centres = 8, .offset = offset})) {
        element.id = std::to_string(elements.size());
        elements.push_back(element);
      }
    }
    const Problem problem = exemplars(12, offset == 0 ? cosine() : rbf(0.1));
    const Solution solution = after(problem, through_window(elements, 500));
    const std::vector<Element> live(elements.end() - 500, elements.end());
    std::vector<std::size_t> all(live.size());
    std::iota(all.begin(), all.end(), 0);
    const double greedy = plain_greedy(problem, live, all).value;
    const double luck = value_of(fixed_on(problem, live), {live.begin() + 194, live.begin() + 206});
    CHECK((solution.value - luck) / (greedy - luck) >= 0.95);
    CHECK(solution.guarantee.value_or(0) >= 0.95);
    CHECK(solution.changes < solution.sequence / 2);
  }
}

TEST_CASE("one expiry of most of the collection leaves a good selection") {
  std::vector<Element> elements = cloud(6, {.count = 1600, .centres = 60});
  for (std::size_t i = 0; i < elements.size(); ++i) elements[i].expires = i;
  std::vector<Update> stream = through_window(elements, elements.size());
  stream.emplace_back(Expire{1199});
  const Problem problem = exemplars(25);
  const std::vector<Element> live(elements.begin() + 1200, elements.end());
  const double luck = value_of(fixed_on(problem, live), {live.begin(), live.begin() + 25});
  CHECK((after(problem, stream).value - luck) / (select(problem, live).solution.value - luck) >=
        0.95);
}

TEST_CASE("an expiry of thousands searches again, and leaves alone what need not change") {
  std::vector<Element> elements = cloud(7, {.count = 2600, .dimensions = 8, .centres = 20});
  Dice dice(7);
  for (Element& element : elements) element.expires = dice.below(2);
  const Problem problem = exemplars(20);
  engine::Core core(problem);
  core.apply(through_window(elements, elements.size()));
  std::vector<std::string> survivors = core.selector().solution().ids;
  core.apply(std::vector<Update>{Expire{0}});
  core.check_invariants();
  std::erase_if(elements, [](const Element& element) { return element.expires == 0; });
  std::erase_if(survivors, [&](const std::string& id) { return !core.collection().get(id); });
  const Solution solution = core.selector().solution();
  CHECK(solution.value >= 0.995 * select(problem, elements).solution.value);
  const auto stays = [&](const std::string& id) {
    return std::ranges::count(solution.ids, id) > 0;
  };
  CHECK(2 * std::ranges::count_if(survivors, stays) > std::ssize(survivors));
}

TEST_CASE("labelling in rounds takes what select would, through reloads") {
  std::vector<Element> elements = cloud(8, {.count = 300, .centres = 40});
  const Problem problem = exemplars(6);
  auto core = std::make_unique<engine::Core>(problem);
  Engine twin(problem);
  const auto apply = [&](const std::vector<Update>& updates) {
    core->apply(updates);
    twin.apply(updates);
    core = saved_and_loaded(*core);
    core->check_invariants();
    REQUIRE(core->selector().solution() == twin.solution());
  };
  apply(through_window(elements, elements.size()));
  for (int round = 0; round < 3; ++round) {
    for (const std::string& id : twin.solution().ids) {
      Element& element = elements[std::stoul(id)];
      element.given = true;
      apply({Insert{element}});
    }
    CHECK(twin.solution().value >= 0.999 * select(problem, elements).solution.value);
  }
}

// In a plane, only the corners of the hull add value, and the tree has many levels.
TEST_CASE("under the dot product, a place stays empty only while nothing can use it") {
  const Problem problem = exemplars(60, dot());
  engine::Core core(problem);
  Collection collection;
  for (const Update& update : through_window(cloud(9, {.count = 900, .dimensions = 2}), 300)) {
    core.apply({&update, 1});
    collection.apply(update);
    if (core.log().sequence % 125 != 0) continue;
    const std::vector<std::string> ids = core.selector().solution().ids;
    REQUIRE(ids.size() < 60);
    CHECK(best_addition(problem, collection.all(), collection.find(ids)) <= 1e-6);
  }
}

TEST_CASE("an engine starts from the picks of select, with no solve") {
  const std::vector<Element> elements = cloud(10, {.count = 200});
  const Selected picked = select(exemplars(5), elements);
  Engine engine(exemplars(5));
  CHECK(has(error_of([&] {
              engine.start_from(elements, std::array<std::size_t, 2>{3, 3});
            }).what(),
            "position 3 is repeated"));
  CHECK(error_of([&] { engine.start_from({elements[0], elements[0]}); }).position() == 1);
  CHECK(engine.start_from(elements, picked.indices) == 200);
  CHECK(engine.size() == 200);
  CHECK(engine.solution().queries == 0);
  CHECK(engine.ranking().ids == picked.solution.ids);
  CHECK(error_of([&] { engine.start_from({}); }).code() == ErrorCode::unusable);
  engine.erase(picked.solution.ids.front());
  CHECK(engine.solution().ids.size() == 5);
}

TEST_CASE("a ranking has the whole selection, with the gains of the definition") {
  for (const Problem& problem : every_kind_of_state()) {
    if (problem.objective.name == "medoids") continue;    // See medoids_test.cc.
    if (problem.objective.name == "influence") continue;  // And influence_test.cc.
    INFO(describe(problem));
    Engine engine(problem);
    Collection collection;
    const std::vector<Update> stream = random_stream(problem, 1, {.updates = 30, .decades = 0});
    for (const Update& update : stream) collection.apply(update);
    engine.apply(stream);
    const Solution before = engine.solution();
    const RankedSelection ranking = engine.ranking();
    CHECK(engine.solution() == before);
    CHECK(std::ranges::is_permutation(ranking.ids, before.ids));
    const Problem fixed =
        engine::has_fixed_function(problem) ? problem : fixed_on(problem, collection.all());
    double value = 0;
    for (std::size_t i = 0; i < ranking.ids.size(); ++i) {
      value += ranking.gains[i];
      const std::vector first(ranking.ids.begin(), ranking.ids.begin() + 1 + static_cast<int>(i));
      CHECK(value == doctest::Approx(value_of(fixed, collection.find(first))).epsilon(1e-4));
    }
  }
}

TEST_CASE("a solve that is stopped leaves the engine as it was") {
  Engine engine(exemplars(5));
  engine.apply(through_window(cloud(4, {.count = 150}), 150));
  const Solution before = engine.solution();
  const std::vector<Update> solve{Solve{.replace = true}};
  int calls = 0;
  const auto stop_midway = [&](std::size_t done) {
    if (done == 0 && ++calls == 4) throw std::domain_error("stop");
  };
  CHECK_THROWS_AS(engine.apply(solve, stop_midway), std::domain_error);
  CHECK(engine.solution() == before);
  CHECK(engine.apply(solve) == before.sequence + 1);
}

TEST_CASE("the state does not depend on the SIMD target, the threads or a reload") {
  std::vector<Update> stream = through_window(cloud(3, {.count = 330, .dimensions = 70}), 250);
  stream.insert(stream.begin() + 300, Solve{});
  for (const Similarity& similarity : {cosine(), dot(), rbf(0.05)}) {
    const Problem problem = exemplars(5, similarity);
    const Solution native = after(problem, stream, {.threads = 1});
    CHECK(after(problem, stream, {.threads = 3}) == native);
    for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
      INFO(describe(problem), hwy::TargetName(target));
      hwy::SetSupportedTargetsForTest(target);
      CHECK(after(problem, stream) == native);
    }
    hwy::SetSupportedTargetsForTest(0);
    auto core = std::make_unique<engine::Core>(problem);
    for (const Update& update : stream) {
      core->apply({&update, 1});
      if (core->log().sequence % 50 == 0) core = saved_and_loaded(*core);
    }
    CHECK(core->selector().certify({}) == native);
  }
}

TEST_CASE("a large engine claims nothing until it is certified, which leaves no trace") {
  Engine engine(exemplars(5));
  engine.apply(through_window(cloud(4, {.count = 150}), 150));
  const Solution plain = engine.solution();
  CHECK((!plain.upper_bound && !plain.guarantee));
  CHECK(engine.certify().upper_bound.value_or(0) >= plain.value);
  CHECK_THROWS_AS(
      static_cast<void>(engine.certify([](auto...) { throw std::domain_error("stop"); })),
      std::domain_error);
  CHECK(engine.solution() == plain);
}

TEST_CASE("copies of one vector take one place, say why, and do not churn in a window") {
  std::vector<Element> copies(300, {.vector = {0.3F, 0.7F}});
  for (std::size_t i = 0; i < copies.size(); ++i) copies[i].id = std::to_string(i);
  const Solution solution = after(exemplars(5), through_window(copies, 100));
  CHECK(solution.ids.size() == 1);
  CHECK(solution.value == 100);
  CHECK(solution.shortfall == "Fewer than 5 are chosen: no other that is allowed adds value.");
  CHECK(solution.changes <= 7);  // The replacement is the newest copy, which lasts a whole window.
}

TEST_CASE("what needs a fixed function is refused, with the reason") {
  Problem problem = exemplars(3);
  problem.algorithm = "leveling";
  const Error error = error_of([&] { Engine engine(problem); });
  CHECK(error.code() == ErrorCode::invalid_problem);
  CHECK(has(error.what(), "needs reference points"));
  CHECK(has(error.what(), "the function changes as elements come and go"));
  CHECK(has(error_of([] { return check_objective(facility_location(), {}); }).what(),
            "needs reference points"));
}

TEST_CASE("every objective with a similarity gives assignments, and the others refuse") {
  const std::vector<Element> elements = cloud(5, {.count = 60});
  for (const Objective& objective :
       {log_det(rbf()), facility_location({elements[0].vector, elements[1].vector})}) {
    const Problem problem{.objective = objective, .constraint = at_most(4)};
    Engine engine(problem);
    Collection collection;
    for (const Update& update : through_window(elements, 40)) {
      engine.apply({&update, 1});
      collection.apply(update);
    }
    check_assignments(problem, collection, engine.solution(), engine.assignments());
  }
  const Engine sets({.objective = coverage(), .constraint = at_most(1)});
  CHECK(has(error_of([&] { return sets.assignments(); }).what(), "coverage has none"));
}

}  // namespace dynsub::test
