// Amendments, links and repeated insertions, against their definitions and brute force.

#include "tests/support/edits.h"

#include <algorithm>
#include <iterator>
#include <set>

#include "dynsub/engine.h"
#include "dynsub/select.h"
#include "tests/support/combinations.h"
#include "tests/support/reload.h"

namespace dynsub::test {
namespace {

using engine::Core;
using IdList = std::vector<std::string>;

void check_elements(const Core& core, const Collection& truth) {
  REQUIRE(core.collection().handles().size() == truth.live.size());
  Element element;
  for (const engine::Handle handle : core.collection().handles()) {
    core.collection().read(handle, element);
    REQUIRE(in_order(element) == in_order(truth.live.at(element.id)));
  }
}

// medoids_test.cc and cover_test.cc hold the others to their definitions through edits.
bool has_judge(const Problem& problem) { return problem.objective.name != "medoids"; }

// Follows the stream beside a twin that is saved and loaded at every `reload_every` updates, and
// calls `visit` with the engine and the judge after each one.
template <class Visit>
void follow_edits(const Problem& problem, const std::vector<AnyUpdate>& stream,
                  std::size_t reload_every, Visit visit) {
  Core core(problem);
  Judge judge(problem);
  auto twin = std::make_unique<Core>(problem);
  twin->validate(stream, false);
  for (const AnyUpdate& update : stream) {
    INFO("update ", core.log().sequence + 1, ", of kind ", update.index());
    core.apply({&update, 1});
    twin->apply({&update, 1});
    judge.apply_any(update);
    REQUIRE(twin->selector().counters() == core.selector().counters());
    visit(core, judge);
    if (core.log().sequence % reload_every != 0) continue;
    twin = saved_and_loaded(*twin);
    twin->check_invariants();
    check_elements(*twin, judge.collection());
    REQUIRE(twin->selector().solution() == core.selector().solution());
    REQUIRE(twin->selector().save() == core.selector().save());
    if (has_judge(problem)) judge.check(core.selector().solution());
  }
}

void check_small_stream(const Problem& problem, const std::vector<AnyUpdate>& stream) {
  std::set<std::string> before;
  std::uint64_t changes = 0;
  follow_edits(problem, stream, 7, [&](const Core& core, const Judge& judge) {
    core.check_invariants();
    check_elements(core, judge.collection());
    const Solution solution = core.selector().solution();
    if (has_judge(problem)) judge.check(solution);
    if (problem.algorithm != "auto") return;
    if (has_judge(problem) && solution.upper_bound && solution.sequence % 3 == 0 &&
        solution.elements <= 9)
      static_cast<void>(judge.check_against_optimum(solution));
    const std::set now(solution.ids.begin(), solution.ids.end());
    IdList moved;
    std::ranges::set_symmetric_difference(std::exchange(before, now), now,
                                          std::back_inserter(moved));
    changes += moved.size();
    REQUIRE(solution.changes == changes);
  });
}

// Edges in a window, a third of them at a few hubs, with scores that change.
std::vector<AnyUpdate> windowed_graph(Dice& dice, std::size_t nodes, std::int64_t window) {
  const auto node = [&] { return std::to_string(dice.below(dice.chance(0.3) ? 4 : nodes)); };
  std::vector<AnyUpdate> stream;
  for (std::int64_t time = 0; time < 2 * window; ++time) {
    const Link link{{node(), node()}, 0.1 * static_cast<double>(1 + dice.below(20)), time + window};
    stream.emplace_back(link);
    if (dice.chance(0.1)) stream.emplace_back(Amend{.id = link.ends[0], .score = dice.unit()});
    if (dice.chance(0.1)) stream.emplace_back(Expire{time});
    if (dice.chance(0.002)) stream.emplace_back(Erase{node(), /*detach=*/true});
  }
  return stream;
}

}  // namespace

TEST_CASE("every algorithm and objective follows edits") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  std::set<std::size_t> kinds;
  for (Problem problem : every_kind_of_state()) {
    if (!is_in_sample(++seed)) continue;
    problem.epsilon = 0.8;
    INFO(describe(problem), " seed ", seed);
    const auto plain = random_stream(problem, seed, {.updates = 30, .most_live = 6, .decades = 2});
    const auto stream = with_edits(problem, plain, seed);
    for (const AnyUpdate& update : stream) kinds.insert(update.index());
    check_small_stream(problem, stream);
  }
  for (const AnyUpdate& edit : std::vector<AnyUpdate>{Amend{}, Link{}, Unlink{}})
    CHECK(kinds.contains(edit.index()));
}

TEST_CASE("every combination follows edits") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  for (const Combination& combination : every_combination()) {
    if (!is_in_sample(++seed)) continue;
    INFO(combination.describe(), " seed ", seed);
    const Problem& problem = combination.problem;
    const auto few = combination.stream(seed, {.updates = 30, .most_live = 6, .decades = 1});
    check_small_stream(problem, with_edits(problem, few, seed));
    const auto many = combination.stream(seed, {.updates = 100, .most_live = 50});
    follow_edits(problem, with_edits(problem, many, seed), 23, [](const Core&, const Judge&) {});
  }
}

TEST_CASE("a graph with hubs stays near a fresh solve as its edges come and go") {
  Dice dice(flag("seed", 1));
  for (const Problem& problem : {Problem{coverage(), at_most(6)}, Problem{cut(), at_most(6)},
                                 Problem{coverage(), at_most(120)}}) {
    INFO(describe(problem));
    follow_edits(problem, windowed_graph(dice, 500, 600), 199,
                 [&](const Core& core, const Judge& judge) {
                   if (core.log().sequence % 499 != 0) return;
                   const Solution live = core.selector().solution();
                   const double fresh = select(problem, judge.collection().all()).solution.value;
                   CHECK(live.value >= 0.96 * fresh);
                   CHECK(live.upper_bound.value_or(0) >= fresh * (1 - 1e-9));
                 });
  }
}

TEST_CASE("a batch is refused at the update that would be refused alone") {
  for (std::uint64_t seed = flag("seed", 1) * 1000; seed % 1000 < 60; ++seed) {
    const Problem loose{coverage(), at_most(2)};
    auto stream =
        with_edits(loose, random_stream(loose, seed, {.updates = 40, .most_live = 5}), seed);
    const Problem problem = seed % 2 == 0 ? loose : Problem{coverage(), per_group(1)};
    const EngineOptions options{.strict = seed % 3 != 0};
    Engine singly(problem, options);
    Batch accepted;
    for (const AnyUpdate& update : stream) {
      try {
        singly.write(Batch().add(update));
        accepted.add(update);
      } catch (const Error& alone) {
        Engine whole(problem, options);
        const Error error = error_of([&] { whole.write(Batch(accepted).add(update)); });
        REQUIRE(error.position() == accepted.size());
        REQUIRE(error.reason() == alone.reason());
        REQUIRE(whole.solution().sequence == 0);
      }
    }
    Engine whole(problem, options);
    whole.write(accepted);
    CHECK(whole.solution() == singly.solution());
  }
}

TEST_CASE("an amended member is no change, and one that an insertion replaces is in both lists") {
  Engine engine({coverage(), at_most(1)});
  engine.insert({.id = "a", .items = {"x", "y", "z"}});
  engine.insert({.id = "b", .items = {"p", "q"}});
  static_cast<void>(engine.take_changes());
  const auto moved = [&] {
    const Changes changes = engine.take_changes();
    return std::pair(changes.entered, changes.left);
  };

  engine.insert({.id = "a", .items = {"z", "y", "x"}});
  engine.amend({.id = "a", .add = {"w"}, .remove = {"x"}, .score = 1});
  CHECK(moved() == std::pair(IdList{}, IdList{}));
  CHECK(engine.solution().value == 4);

  engine.insert({.id = "a", .items = {"x", "y", "z"}});
  CHECK(moved() == std::pair(IdList{"a"}, IdList{"a"}));

  engine.amend({.id = "a", .remove = {"x", "y"}});
  CHECK(moved() == std::pair(IdList{"b"}, IdList{"a"}));
}

TEST_CASE("an amendment is checked against the element that it would give") {
  Engine engine({coverage(), per_group(1)});
  engine.insert({.id = "a", .items = {"x"}, .group = "g"});
  const auto reason = [&](const AnyUpdate& update) {
    return error_of([&] { engine.write(Batch().add(update)); }).reason();
  };
  CHECK(reason(Amend{.id = "a", .group = std::nullopt}) == Reason::no_group);
  CHECK(reason(Amend{.id = "a", .score = -1}) == Reason::negative_score);
  CHECK(reason(Link{{"a", "new"}}) == Reason::no_group);
  CHECK(engine.solution().sequence == 1);
}

}  // namespace dynsub::test
