// What `auto` promises beyond the common suite, which holds its bound against brute force.

#include <algorithm>
#include <numbers>
#include <set>

#include "dynsub/engine.h"
#include "engine/core/core.h"
#include "tests/support/reload.h"
#include "tests/support/streams.h"

namespace dynsub::test {
namespace {

using Ids = std::vector<std::string>;

Ids sorted(Ids ids) {
  std::ranges::sort(ids);
  return ids;
}

// A background that every solve must go through, since it all overlaps.
std::vector<Update> background(int size) {
  std::vector<Update> updates;
  updates.reserve(static_cast<std::size_t>(size));
  for (int i = 0; i < size; ++i) {
    const std::string id = "flat " + std::to_string(i);
    updates.emplace_back(
        Insert{{.id = id, .items = {"a", "b", "c", "own " + id}, .group = "flat"}});
  }
  return updates;
}

// Each step changes the best element by more than the tolerance.
Update hostile_step(int step) {
  constexpr int rungs = 30;
  const int at = step % (2 * rungs);
  if (at >= rungs) return Erase{"rung " + std::to_string(2 * rungs - 1 - at)};
  const double weight = 100.0 * (1 + at) * (1 + at);
  return Insert{{.id = "rung " + std::to_string(at), .items = {{"top", weight}}, .group = "rung"}};
}

bool is_guarded(const Structure& structure) { return structure.regime.starts_with("guarded by"); }

std::vector<Update> overlapping_window(std::size_t size) {
  Dice dice(1);
  std::vector<Update> stream;
  for (std::size_t i = 0; i < 3 * size; ++i) {
    Element element{.id = std::to_string(i)};
    for (auto count = static_cast<std::size_t>(3 / (dice.unit() + 0.03)); count > 0; --count) {
      element.items.emplace_back(std::to_string(dice.below(size)));
    }
    stream.emplace_back(Insert{element});
    if (i >= size) stream.emplace_back(Erase{std::to_string(i - size)});
  }
  return stream;
}

}  // namespace

TEST_CASE("the selection changes only when that raises the value or a member is deleted") {
  for (const Problem& problem : every_pairing()) {
    if (problem.algorithm != "auto") continue;
    INFO(describe(problem));
    Engine engine(problem);
    Collection collection;
    for (const Update& update :
         random_stream(problem, 2, {.updates = 1000, .most_live = 40, .decades = 1})) {
      const Solution before = engine.solution();
      const std::vector<Element> members = collection.find(before.ids);
      engine.apply({&update, 1});
      collection.apply(update);
      const bool lost_a_member = std::ranges::any_of(members, [&](const Element& member) {
        return !collection.live.contains(member.id) || collection.live.at(member.id) != member;
      });
      const Solution after = engine.solution();
      if (!lost_a_member && sorted(after.ids) != sorted(before.ids))
        REQUIRE(after.value > before.value);
    }
  }
}

TEST_CASE("the upper bound holds long after a solve, for every constraint") {
  for (Problem problem : every_pairing()) {
    if (problem.algorithm != "auto") continue;
    problem.tuning.tolerance = 0.95;  // So the bound is carried through many updates.
    for (std::uint64_t seed = 1; seed <= 3; ++seed) {
      INFO(describe(problem), "stream ", seed);
      Engine engine(problem);
      Collection collection;
      for (const Update& update :
           random_stream(problem, seed, {.updates = 120, .most_live = 8, .decades = 1})) {
        engine.apply({&update, 1});
        collection.apply(update);
        REQUIRE(engine.solution().upper_bound.value() >=
                optimum_of(problem, collection.all()) * (1 - precision_of(problem)));
      }
    }
  }
}

TEST_CASE("a huge element that passes through does not wipe out small excesses") {
  Engine engine(
      {.objective = coverage(), .constraint = at_most(300), .tuning = {.tolerance = 0.9}});
  engine.apply(background(200));
  engine.solve();
  engine.insert({.id = "small", .items = {{"small", 0.1}}});
  engine.insert({.id = "huge", .items = {{"huge", 1e30}}});
  engine.erase("huge");
  CHECK(engine.solution().upper_bound.value() >= 203.1 * (1 - 1e-12));
  CHECK(engine.solution().upper_bound.value() < 1000);
}

TEST_CASE("greedy's answer and its certificate on an instance worked by hand") {
  Engine engine({.objective = coverage(), .constraint = at_most(2)});
  engine.insert({.id = "left", .items = {"1", "2", "3"}});
  engine.insert({.id = "middle", .items = {"2", "3", "4", "5"}});
  engine.insert({.id = "twin", .items = {"2", "3", "4", "5"}});
  engine.insert({.id = "right", .items = {"4", "5", "6", "7"}});
  engine.solve();
  const Solution solution = engine.solution();
  // Greedy takes middle and right, for 6, and left would then gain 1. Repair may have found 7.
  CHECK(solution.value >= 6);
  CHECK(solution.upper_bound == 7);
  CHECK(solution.guarantee == doctest::Approx(0.99 * (1 - 1 / std::numbers::e)));
}

TEST_CASE("a higher tolerance costs fewer queries, and a requested solve catches up at once") {
  const std::vector<Update> stream = overlapping_window(1000);
  const auto run = [&](double tolerance) {
    Engine engine(
        {.objective = coverage(), .constraint = at_most(30), .tuning = {.tolerance = tolerance}});
    engine.apply(stream);
    return engine;
  };
  Engine eager = run(0);
  Engine relaxed = run(0.3);
  const std::uint64_t usual = run(0.01).solution().queries;
  CHECK(usual < 20 * stream.size());
  CHECK(relaxed.solution().queries < usual);
  CHECK(eager.solution().queries > usual);

  Collection collection;
  for (const Update& update : stream) collection.apply(update);
  std::set<std::string> covered;  // By plain greedy, with ties to the earlier insertion.
  for (int round = 0; round < 30; ++round) {
    std::set<std::string> best;
    for (int id = 2000; id < 3000; ++id) {
      std::set<std::string> fresh;
      for (const Item& item : collection.live.at(std::to_string(id)).items) {
        if (!covered.contains(item.name)) fresh.insert(item.name);
      }
      if (fresh.size() > best.size()) best = fresh;
    }
    covered.merge(best);
  }
  CHECK(relaxed.solve() == stream.size() + 1);
  CHECK(relaxed.solution().value >= static_cast<double>(covered.size()));
}

TEST_CASE("the guard takes a hostile stream, hands it back, and both survive saving") {
  for (const Constraint& constraint : {at_most(4), per_group(3, 4)}) {
    const Problem problem{.objective = coverage(), .constraint = constraint, .epsilon = 0.5};
    INFO(describe(problem));
    engine::Core straight(problem);
    auto reloaded = std::make_unique<engine::Core>(problem);
    const auto apply = [&](const Update& update) {
      const bool was_guarded = is_guarded(straight.selector().structure());
      straight.apply({&update, 1});
      reloaded->apply({&update, 1});
      REQUIRE(reloaded->selector().solution() == straight.selector().solution());
      if (was_guarded == is_guarded(straight.selector().structure()) &&
          straight.log().sequence % 97 != 0)
        return;
      reloaded = saved_and_loaded(*reloaded);
      reloaded->check_invariants();
      REQUIRE(reloaded->selector().save() == straight.selector().save());
    };
    for (const Update& update : background(500)) apply(update);
    const double certified = straight.selector().solution().guarantee.value();
    CHECK(straight.selector().structure().regime == "certified repair");

    for (int step = 0; step < 900; ++step) apply(hostile_step(step));
    CHECK(straight.selector().structure().regime ==
          (constraint.per_group ? "guarded by swapping" : "guarded by buffered-levels"));
    CHECK(straight.selector().solution().guarantee == 0.25);

    for (int step = 0; step < 700; ++step) apply(Erase{"absent"});
    CHECK(straight.selector().structure().regime == "certified repair");
    CHECK(straight.selector().solution().guarantee == certified);
  }
}

TEST_CASE("on a hostile stream the cost of an update does not grow with the store") {
  const auto cost = [](int size) {
    Engine engine({.objective = coverage(), .constraint = at_most(4)});
    engine.apply(background(size));
    for (int step = 0; step < 1200; ++step) engine.apply(std::vector{hostile_step(step)});
    const std::uint64_t before = engine.solution().queries;
    for (int step = 0; step < 3000; ++step) engine.apply(std::vector{hostile_step(step)});
    return (engine.solution().queries - before) / 3000;
  };
  CHECK(cost(5000) < 2 * cost(500));
}

TEST_CASE("the guard stays while a hostile stream empties the store") {
  engine::Core core({.objective = coverage(), .constraint = at_most(5), .epsilon = 0.9});
  constexpr int size = 900;
  double weight = 1;
  for (int i = 0; i < size; ++i, weight *= 2) {  // So each deletion loses the guarantee.
    core.apply(std::vector<Update>{Insert{{.id = std::to_string(i), .items = {{"top", weight}}}}});
  }
  for (int i = size; i-- > 0;) {
    REQUIRE(is_guarded(core.selector().structure()));
    core.apply(std::vector<Update>{Erase{std::to_string(i)}});
  }
  CHECK_NOTHROW(core.check_invariants());
}

TEST_CASE("with costs, a guarantee is reported only while the certificate shows it") {
  for (const Problem& problem : every_pairing()) {
    if (!problem.costs) continue;
    INFO(describe(problem));
    Engine engine(problem);
    for (const Update& update : random_stream(problem, 3)) {
      engine.apply({&update, 1});
      const Solution now = engine.solution();
      if (now.guarantee) REQUIRE(now.value >= *now.guarantee * now.upper_bound.value());
    }
  }
}

TEST_CASE("a weak non-monotone certificate calls the guard, if that can prove something") {
  // Every set is worth 1, under a bound of 20.
  const Objective flat = custom_objective({.name = "flat", .value = [](Elements) { return 1.0; }});
  for (const bool costs : {false, true}) {
    Engine engine({.objective = flat, .constraint = at_most(20), .costs = costs});
    for (int i = 0; i < 20; ++i) engine.insert({.id = std::to_string(i)});
    CHECK(engine.structure().regime == (costs ? "certified repair" : "guarded by non-monotone"));
    CHECK(engine.solution().value == 1);
    CHECK(engine.solution().guarantee.has_value() == !costs);
    CHECK(engine.solution().guarantee_is_expected == !costs);
  }
}

TEST_CASE("a member leaves only for a part of the tolerance, unless a solve is asked for") {
  // The margin is 0.1 · 100 / (1 + 3).
  Engine engine({.objective = additive(), .constraint = at_most(1), .tuning = {.tolerance = 0.1}});
  engine.insert({.id = "first", .score = 100});
  engine.insert({.id = "a little better", .score = 102});
  CHECK(engine.solution().ids == Ids{"first"});
  engine.insert({.id = "better", .score = 103});
  CHECK(engine.solution().ids == Ids{"better"});
  engine.insert({.id = "best", .score = 104});
  CHECK(engine.solution().ids == Ids{"better"});
  engine.solve();
  CHECK(engine.solution().ids == Ids{"best"});
}

TEST_CASE("a field that the objective never reads changes nothing") {
  const Problem problem{facility_location(some_points()), at_most(3)};
  Engine plain(problem);
  Engine laden(problem);
  for (Update update : random_stream(problem, 1, {.updates = 1500, .most_live = 200})) {
    auto* insert = std::get_if<Insert>(&update);
    if (insert != nullptr) insert->element.items.clear();
    plain.apply({&update, 1});
    for (int i = 0; insert != nullptr && insert->element.vector[0] > 0.5 && i < 100; ++i)
      insert->element.items.emplace_back(std::to_string(i));
    laden.apply({&update, 1});
    REQUIRE(laden.solution().ids == plain.solution().ids);
    REQUIRE(laden.solution().queries == plain.solution().queries);
  }
}

TEST_CASE("the twin of a deleted member, which gained nothing beside it, is found at once") {
  Engine engine({.objective = coverage(), .constraint = at_most(10)});
  const auto insert = [&](const std::string& id, int first, int count) {
    Element element{.id = id};
    for (int i = 0; i < count; ++i) element.items.emplace_back(std::to_string(first + i));
    engine.insert(element);
  };
  for (int i = 0; i < 3000; ++i) insert("dust " + std::to_string(i), 100'000 + i, 1);
  for (int copy = 0; copy < 60; ++copy) insert("copy " + std::to_string(copy), 0, 120);
  for (int hub = 1; hub < 10; ++hub) {
    for (const char* name : {"hub ", "twin "})
      insert(name + std::to_string(hub), 1000 * hub, hub == 1 ? 70 : 100);
  }
  engine.apply(std::vector<Update>(2, Solve{.replace = true}));
  engine.erase("hub 1");
  CHECK(engine.solution().value == 990);
}

TEST_CASE(
    "without a constraint, a deletion that nobody announced lowers the guarantee for a while") {
  Engine engine({.objective = cut()});
  constexpr int ring = 200;
  for (int i = 0; i < ring; ++i) {
    engine.insert({.id = std::to_string(i),
                   .items = {std::to_string((i + 1) % ring), std::to_string((i + ring - 1) % ring)},
                   .expires = i});
  }
  CHECK(engine.solution().value >= 0.9 * ring);  // An even ring can be cut at every edge.
  engine.erase("0");
  CHECK(engine.solution().guarantee == 0.264);
  engine.erase("100");
  CHECK(engine.solution().guarantee == 0.25);
  for (int i = 1; i < 20; ++i) engine.erase(std::to_string(i));
  CHECK(engine.solution().guarantee == 0.264);
}

}  // namespace dynsub::test
