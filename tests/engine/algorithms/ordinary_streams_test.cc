// Streams that users really have, on which the work of an update must not grow with the collection.

#include <array>
#include <cmath>

#include "dynsub/describe.h"
#include "dynsub/engine.h"
#include "engine/constraints/table.h"
#include "engine/core/core.h"
#include "tests/support/streams.h"

namespace dynsub::test {
namespace {

enum class Values { ties, skewed_ties, runs_of_ties, duplicates, rising, falling };
enum class Deletions { oldest, newest, bursts, replacing };

constexpr std::array every_value{Values::ties,       Values::skewed_ties, Values::runs_of_ties,
                                 Values::duplicates, Values::rising,      Values::falling};
constexpr std::array every_deletion{Deletions::oldest, Deletions::newest, Deletions::bursts,
                                    Deletions::replacing};

class OrdinaryStream {
 public:
  OrdinaryStream(const Problem& problem, Values values, std::size_t size)
      : core_(problem), values_(values), size_(size), dice_(flag("seed", 1)) {}

  // Fills the collection, and then deletes as many elements again.
  double work_an_update(Deletions deletions) {
    for (std::size_t i = 0; i < size_; ++i) insert(i);
    const std::size_t burst = deletions == Deletions::bursts ? size_ / 2 : 1;
    for (std::size_t done = 0; done < size_; done += burst) {
      for (std::size_t i = done; i < done + burst; ++i) {
        deletions == Deletions::replacing
            ? insert(i)
            : erase(deletions == Deletions::newest ? size_ - 1 - i : i);
      }
      if (deletions == Deletions::newest || deletions == Deletions::replacing) continue;
      for (std::size_t i = done; i < done + burst; ++i) insert(size_ + i);
    }
    return static_cast<double>(core_.selector().work()) / static_cast<double>(core_.log().sequence);
  }

 private:
  // Elements of one kind differ in nothing but their ids.
  std::size_t next_kind() {
    switch (values_) {
      case Values::ties:
        return dice_.below(12);
      case Values::skewed_ties:
        return dice_.below(1 + dice_.below(1 + dice_.below(12)));
      case Values::runs_of_ties:
        return made_ * 12 / size_;
      case Values::duplicates:
        return dice_.below(size_ / 4);
      default:
        return made_;
    }
  }

  void insert(std::size_t number) {
    const Problem& problem = core_.problem();
    const std::size_t kind = next_kind();
    Dice same_for_the_kind(kind);
    Element element = random_element(problem, same_for_the_kind, size_, 1);
    element.id = "e" + std::to_string(number);
    const bool is_sorted = values_ == Values::rising || values_ == Values::falling;
    if (is_sorted) {
      element.score = static_cast<double>(values_ == Values::rising ? made_ : 2 * size_ - made_);
    }
    // With no limit on their number, the groups and the nodes grow with the collection.
    if (!problem.constraint.k) {
      element.group = std::to_string(kind / 2);
      element.ends = {std::to_string(kind / 2),
                      std::to_string(kind / 2 + 1 + same_for_the_kind.below(9))};
    }
    ++made_;
    apply(Insert{element});
  }

  void erase(std::size_t number) { apply(Erase{"e" + std::to_string(number)}); }
  void apply(const Update& update) { core_.apply({&update, 1}); }

  engine::Core core_;
  Values values_;
  std::size_t size_;
  Dice dice_;
  std::size_t made_ = 0;
};

// The problems of `auto`, and those with a size limit again with one that is never reached.
std::vector<Problem> problems_to_hunt_in() {
  std::vector<Problem> problems;
  for (Problem problem : every_pairing()) {
    if (problem.algorithm != "auto") continue;
    const std::string& name = problem.objective.name;
    // These cannot even be asked about a large selection at a small cost.
    const bool must_stay_small = name == "log-det" || name == "dpp" || name == "graph-cut" ||
                                 name == "custom" || !problem.constraint.matroid.name.empty();
    if (must_stay_small && !problem.constraint.k) problem.constraint.k = 3;
    problems.push_back(problem);
    if (must_stay_small || !problem.constraint.k) continue;
    problem.constraint.k = 100'000;
    problems.push_back(problem);
  }
  return problems;
}

}  // namespace

// Each kind of values meets one kind of deletions, in turn. With `--all=1 --size=2`, all.
TEST_CASE("an update costs no more in a larger collection, or with no constraint its root") {
  constexpr std::size_t factor = 8;
  constexpr double solves_after_slips = 64;  // A fixed rate, which a short stream may be spared.
  std::size_t turn = flag("seed", 1);
  std::size_t count = 0;
  for (const Problem& problem : problems_to_hunt_in()) {
    if (!is_in_sample(++count)) continue;
    INFO(describe(problem));
    const bool is_constrained = engine::is_constrained(problem.constraint);
    const double growth = is_constrained ? 1 : std::sqrt(factor);
    const std::size_t size = flag("size", 1) * (is_constrained ? 600 : 60);
    for (const Values values : every_value) {
      const Deletions in_turn = every_deletion.at(++turn % every_deletion.size());
      for (const Deletions deletions : every_deletion) {
        if (deletions != in_turn && flag("all", 0) == 0) continue;
        CAPTURE(values);
        CAPTURE(deletions);
        const auto work = [&](std::size_t elements) {
          return OrdinaryStream(problem, values, elements).work_an_update(deletions);
        };
        CHECK(work(factor * size) <= 2 * growth * work(size) + solves_after_slips);
      }
    }
    ++turn;
  }
}

TEST_CASE("deleting a large selection, member by member, never calls the guard") {
  Engine engine({.objective = coverage(), .constraint = at_most(100'000)});
  for (int i = 0; i < 1200; ++i) {
    engine.insert({.id = std::to_string(i), .items = {i < 200 ? std::to_string(i) : "common"}});
  }
  const auto guarantee = engine.solution().guarantee;
  for (int i = 0; i < 200; ++i) {
    engine.erase(std::to_string(i));
    REQUIRE(engine.solution().value == 200 - i);
    REQUIRE(engine.solution().guarantee == guarantee);
  }
}

TEST_CASE("several spares replace a deleted member, where there is room") {
  Engine engine({.objective = coverage(), .constraint = at_most(10), .tuning = {.tolerance = 0.7}});
  engine.insert({.id = "all", .items = {"a", "b", "c"}});
  engine.solve();  // No other comes soon, which would find no use for the spares.
  for (const char* item : {"a", "b", "c"}) engine.insert({.id = item, .items = {item}});
  engine.erase("all");
  CHECK(engine.solution().value == 3);
}

TEST_CASE("with no constraint a monotone selection loses only the members that are deleted") {
  Dice dice(flag("seed", 1));
  Engine engine({.objective = coverage()});
  Collection collection;
  const auto apply = [&](const Update& update) {
    engine.apply({&update, 1});
    collection.apply(update);
    const Changes changes = engine.take_changes();
    for (const std::string& id : changes.left) REQUIRE(!collection.live.contains(id));
    REQUIRE(changes.entered.size() <= 20);
  };
  const auto item = [&] { return std::to_string(dice.below(600)); };
  for (int i = 0; i < 1200; ++i) {
    apply(Insert{{.id = std::to_string(i), .items = {item(), item(), item()}}});
    if (i >= 400) apply(Erase{std::to_string(i - 400)});
  }
  const double optimum = value_of(engine.problem(), collection.all());
  CHECK(engine.solution().value >= 0.98 * optimum);
  apply(Solve{});
  CHECK(engine.solution().value == optimum);
}

TEST_CASE("a solve that is asked for packs equal intervals from left to right") {
  Engine engine({.objective = coverage(), .constraint = at_most(25)});
  for (int i = 0; i < 97; ++i) {
    Element interval{.id = std::to_string(i)};
    for (int point = i; point < i + 4; ++point) interval.items.emplace_back(std::to_string(point));
    engine.insert(interval);
  }
  engine.solve();
  CHECK(engine.solution().value == 100);
}

}  // namespace dynsub::test
