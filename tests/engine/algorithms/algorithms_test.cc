// The suite that every algorithm passes. Reopening a real store is in storage/reopen_test.cc.

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <memory>
#include <set>

#include "engine/core/core.h"
#include "engine/ground/view.h"
#include "tests/support/reload.h"
#include "tests/support/streams.h"

namespace dynsub::test {
namespace {

using engine::Core;

void apply(Core& core, const Update& update) {
  core.validate({&update, 1}, false);
  core.apply({&update, 1});
}

std::set<Sequence> chosen_insertions(const Core& core) {
  std::set<Sequence> sequences;
  for (const std::string& id : core.selector().solution().ids) {
    sequences.insert(core.collection().sequence(core.collection().find(id)));
  }
  return sequences;
}

// Runs a stream, and holds every report against brute force.
struct Audit {
  double ratios = 0;
  double guarantees = 0;

  void run(const Problem& problem, const std::vector<Update>& stream) {
    Core core(problem);
    Collection collection;
    std::set<Sequence> before;
    std::size_t changes = 0;
    for (const Update& update : stream) {
      apply(core, update);
      collection.apply(update);
      core.check_invariants();
      const std::set<Sequence> now = chosen_insertions(core);
      std::vector<Sequence> moved;
      std::ranges::set_symmetric_difference(before, now, std::back_inserter(moved));
      changes += moved.size();
      before = now;
      REQUIRE(core.selector().solution().changes == changes);
      check(problem, core.selector().solution(), collection);
    }
  }

  void check(const Problem& problem, const Solution& solution, const Collection& collection) {
    INFO("update ", solution.sequence);
    const std::vector<Element> chosen = collection.find(solution.ids);
    REQUIRE(solution.elements == collection.live.size());
    REQUIRE(std::set(solution.ids.begin(), solution.ids.end()).size() == chosen.size());
    REQUIRE(is_allowed(problem, chosen));
    REQUIRE(solution.value ==
            doctest::Approx(value_of(problem, chosen)).epsilon(precision_of(problem)));
    const double optimum = optimum_of(problem, collection.all());
    REQUIRE(solution.upper_bound.value_or(optimum) >= optimum * (1 - precision_of(problem)));
    if (optimum <= 0) return;
    const double guarantee = solution.guarantee.value_or(0);
    if (!solution.guarantee_is_expected)
      REQUIRE(solution.value >= guarantee * optimum * (1 - 1e-9));
    ratios += solution.value / optimum;
    guarantees += guarantee;
  }
};

}  // namespace

TEST_CASE("every algorithm keeps its invariants, reports truly and meets its ratio") {
  for (Problem problem : every_pairing()) {
    Audit audit;
    for (problem.seed = 1; problem.seed <= 3; ++problem.seed) {
      INFO(describe(problem));
      audit.run(problem, random_stream(problem, problem.seed, {.updates = 50, .most_live = 8}));
    }
    INFO(describe(problem));
    CHECK(audit.ratios >= audit.guarantees);
  }
}

TEST_CASE("every algorithm goes on from its saved state as if it had never stopped") {
  std::uint64_t count = 0;
  for (Problem problem : every_kind_of_state()) {
    if (!is_in_sample(++count)) continue;
    // Enough elements for several levels, and for samples that leave some out.
    if (problem.constraint.k == 3) problem.constraint.k = 5;
    problem.epsilon = 0.9;
    INFO(describe(problem));
    Core straight(problem);
    auto reloaded = std::make_unique<Core>(problem);
    for (const Update& update :
         random_stream(problem, 5, {.updates = 500, .most_live = 130, .decades = 2})) {
      apply(straight, update);
      apply(*reloaded, update);
      REQUIRE(reloaded->selector().solution() == straight.selector().solution());
      if (straight.log().sequence % 7 != 0) continue;
      reloaded = saved_and_loaded(*reloaded);
      REQUIRE(reloaded->selector().solution() == straight.selector().solution());
      REQUIRE(reloaded->selector().save() == straight.selector().save());
      reloaded->check_invariants();
    }
  }
}

TEST_CASE("every algorithm takes weights from the smallest double to the largest") {
  for (Problem problem : every_pairing()) {
    const bool has_weights =
        problem.objective.name == "coverage" || problem.objective.name == "cut";
    if (!has_weights || problem.algorithm.starts_with("usm-")) continue;
    problem.epsilon = 0.5;
    INFO(describe(problem));
    Core core(problem);
    constexpr double largest = std::numeric_limits<double>::max();
    const std::vector<double> weights{5e-324, 1e-300, 1, 1e300, largest / 2, largest};
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const std::string id = std::to_string(i);
      apply(core, Insert{{.id = id,
                          .items = {{"item " + id, weights[i]}},
                          .group = "group " + id,
                          .ends = {{id, "hub"}}}});
      REQUIRE(core.selector().solution().value > weights[i] / 16);
    }
    for (std::size_t i = weights.size(); i-- > 1;) {
      apply(core, Erase{std::to_string(i)});
      core.check_invariants();
      REQUIRE(std::isfinite(core.selector().solution().value));
      REQUIRE(core.selector().solution().value > weights[i - 1] / 16);
    }
  }
}

TEST_CASE("every algorithm handles no elements, fewer than k, ties and zero gains") {
  for (const Problem& problem : every_pairing()) {
    if (problem.objective.name != "coverage" || !problem.constraint.k) continue;
    INFO(describe(problem));
    Core core(problem);
    CHECK(core.selector().solution().ids.empty());
    CHECK(core.selector().solution().value == 0);
    apply(core, Insert{{.id = "empty", .group = "p"}});
    apply(core, Insert{{.id = "zero", .items = {{"x", 0}}, .group = "p"}});
    CHECK(core.selector().solution().ids.empty());
    for (const char* id : {"a", "b", "c", "d"}) {
      apply(core, Insert{{.id = id, .items = {"same"}, .group = "p"}});
      CHECK(core.selector().solution().ids.size() == 1);
      CHECK(core.selector().solution().value == 1);
    }
  }
}

TEST_CASE("the seed changes the choices") {
  for (Problem problem : every_pairing()) {
    // Double greedy tosses no coin on a monotone objective, and greedy tosses none at all.
    const char* objective = problem.algorithm.starts_with("usm-") ? "cut" : "coverage";
    if (problem.algorithm == "auto" || problem.objective.name != objective) continue;
    if (problem.constraint.k.value_or(3) != 3 || problem.constraint.forest) continue;
    INFO(describe(problem));
    const auto stream = random_stream(problem, 6, {.updates = 200, .most_live = 100, .decades = 0});
    std::set<std::uint64_t> digests;
    for (problem.seed = 0; problem.seed < 4; ++problem.seed) {
      Core core(problem);
      core.apply(stream);
      digests.insert(core.selector().solution().digest);
    }
    CHECK(digests.size() > 1);
  }
}

}  // namespace dynsub::test
