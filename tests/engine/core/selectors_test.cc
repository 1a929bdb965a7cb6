// Several selections over one collection.

#include <algorithm>
#include <numeric>

#include "dynsub/settings.h"
#include "engine/core/selection_reader.h"
#include "tests/support/combinations.h"
#include "tests/support/custom.h"
#include "tests/support/reload.h"
#include "tests/support/selections.h"

namespace dynsub::test {
namespace {

using engine::Core;
using engine::SelectionReader;
using Ids = std::vector<std::string>;

void apply_to(Core& core, const std::vector<AnyUpdate>& updates) {
  core.validate(updates, /*strict=*/false);
  core.apply(updates);
}

AnyUpdate member_of(const std::string& group, int number) {
  const std::string id = group + std::to_string(number);
  return Insert{{.id = id, .items = {id, "common"}, .group = group, .expires = number}};
}

const Problem two_covering{.objective = coverage(), .constraint = at_most(2)};

Problem where(Problem problem, const std::string& tag) {
  problem.where = {tag};
  return problem;
}

Problem for_each_group(Problem problem) {
  problem.each_group = true;
  return problem;
}

// The shares of the optimum that `auto` has reached.
using Shares = std::vector<double>;

Solution judged(const Core& core, const std::string& name, const std::optional<std::string>& group,
                const Collection& truth, Shares& shares) {
  const SelectionReader reader(core, name, group);
  const Problem& stated = reader.selection().problem();
  Problem problem = without_view(stated);
  problem.constraint.k = reader.structure().k;
  const std::vector<Element> members = matching(stated, truth.all(), group);
  Solution solution = reader.solution();
  REQUIRE(solution.elements == members.size());
  // The judge knows no distances and no weights of rows.
  if (problem.objective.name == "medoids" || problem.constraint.within ||
      std::ranges::any_of(members, [](const Element& one) { return one.weight.has_value(); }))
    return solution;
  Judge judge(problem);
  for (const Element& member : members) judge.apply(Insert{member});
  if (problem.algorithm == "auto" && members.size() <= 7 && solution.upper_bound) {
    shares.push_back(judge.check_against_optimum(solution));
  } else {
    judge.check(solution);
  }
  return solution;
}

void judge_selection(const Core& core, const std::string& name, const Collection& truth,
                     Shares& shares) {
  INFO(name, ": ", describe(core.selection(name).problem()));
  const SelectionReader reader(core, name);
  if (!reader.selection().problem().each_group) return void(judged(core, name, {}, truth, shares));
  std::set<std::string> groups;
  for (const Element& member : matching(reader.selection().problem(), truth.all()))
    groups.insert(member.group.value());
  REQUIRE(reader.groups() == Ids(groups.begin(), groups.end()));
  Ids ids;
  double value = 0;
  for (const std::string& group : groups) {
    const Solution part = judged(core, name, group, truth, shares);
    ids.insert(ids.end(), part.ids.begin(), part.ids.end());
    value += part.value;
  }
  REQUIRE(reader.solution().ids == ids);
  REQUIRE(reader.solution().value == value);
}

// The twin takes the updates in batches, and is saved and loaded after each.
void follow(const Problem& problem, const std::vector<AnyUpdate>& stream, Shares& shares) {
  constexpr std::size_t batch = 9;
  Core core(problem);
  auto twin = std::make_unique<Core>(problem);
  twin->validate(stream, /*strict=*/false);
  Collection truth;
  for (const AnyUpdate& update : stream) {
    INFO("update ", core.log().sequence + 1, ", of kind ", update.index());
    core.apply({&update, 1});
    truth.apply_any(update);
    core.check_invariants();
    if (core.log().sequence % batch != 0) continue;
    for (const std::string& name : core.names()) judge_selection(core, name, truth, shares);
    twin->apply(std::span(stream).subspan(twin->log().sequence, batch));
    twin = saved_and_loaded(*twin);
    REQUIRE(twin->save() == core.save());
  }
}

}  // namespace

TEST_CASE("selections that come and go at random are each true to their own elements") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  Shares shares;
  for (const Problem& problem : every_kind_of_state()) {
    if (!is_in_sample(++seed)) continue;
    INFO(describe(problem), " seed ", seed);
    const auto plain = random_stream(problem, seed, {.updates = 30, .decades = 1});
    follow(problem, with_selections(problem, with_edits(problem, plain, seed), seed), shares);
  }
  for (const Combination& combination : every_combination()) {
    if (!is_in_sample(++seed)) continue;
    INFO(combination.describe(), " seed ", seed);
    const auto plain = widened(combination.stream(seed, {.updates = 40, .decades = 1}));
    follow(combination.problem, with_selections(combination.problem, plain, seed), shares);
  }
  CHECK(std::accumulate(shares.begin(), shares.end(), 0.0) >=
        0.97 * static_cast<double>(shares.size()));
}

TEST_CASE("a batch is refused exactly where its updates would be, one at a time") {
  const std::vector<Problem> problems = every_kind_of_state();
  Dice dice(flag("seed", 1));
  int refusals = 0;
  for (std::uint64_t round = 0; round < 600; ++round) {
    const Problem& problem = problems[dice.below(problems.size())];
    const auto plain = random_stream(problem, round, {.updates = 12});
    std::vector<AnyUpdate> stream =
        with_selections(problem, with_edits(problem, plain, round), round);
    const Problem& other = problems[dice.below(problems.size())];
    stream.insert(stream.begin() + static_cast<std::ptrdiff_t>(dice.below(stream.size() + 1)),
                  Define{"extra", with_random_view(other, dice)});
    INFO(describe(problem), " and ", describe(other), " in round ", round);
    const std::size_t first = dice.below(3);
    Engine singly(problem);
    Engine at_once(problem);
    const auto refusal_of = [&](Engine& engine, std::size_t from,
                                std::size_t end) -> std::optional<std::size_t> {
      try {
        engine.write(batch_of(stream, from, end));
        return std::nullopt;
      } catch (const Error& error) {
        return from + error.position().value();
      }
    };
    std::optional<std::size_t> expected;
    for (std::size_t i = 0; i < stream.size() && !expected; ++i)
      expected = refusal_of(singly, i, i + 1);
    if (first > stream.size() || refusal_of(at_once, 0, first)) continue;
    REQUIRE(refusal_of(at_once, first, stream.size()) == expected);
    if (expected) REQUIRE(at_once.sequence() == first);
    refusals += expected ? 1 : 0;
  }
  CHECK((refusals > 100 && refusals < 550));
}

TEST_CASE("an engine answers a question as select does on the elements that match") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  for (const Problem& problem : every_kind_of_state()) {
    if (problem.algorithm != "auto") continue;
    INFO(describe(problem), " seed ", ++seed);
    Dice dice(seed);
    Engine engine(problem);
    engine.write(Batch(
        with_selections(problem, widened(random_stream(problem, seed, {.most_live = 25})), seed)));
    const Solutions before = solutions_of(engine);
    for (int question = 0; question < 4; ++question) CHECK(answers_as_select(engine, dice));
    CHECK(solutions_of(engine) == before);
  }
}

TEST_CASE("a selector's tables and its work follow its own view") {
  Core core(two_covering);
  std::vector<AnyUpdate> others(100'000);
  for (int i = 0; AnyUpdate & other : others) other = member_of("usual", i++);
  apply_to(core, {Define{"rare", where(two_covering, "rare")},
                  Define{"each", for_each_group(two_covering)}, member_of("rare", 200'000)});
  const engine::Counters before = core.selector("rare").counters();
  apply_to(core, others);
  CHECK(core.selector("rare").counters() == before);
  apply_to(core, {member_of("rare", 200'001)});
  CHECK(core.selector("rare").view().bound() == 2);

  // So many vacancies make the Core move to a fresh collection.
  apply_to(core, {Expire{100'000}});
  CHECK(core.collection().bound() == 2);
  CHECK(core.selector("rare").solution().value == 3);
  CHECK(SelectionReader(core, "each", "rare").solution().value == 3);
  core.check_invariants();
}

TEST_CASE("an element must suit each selection that it matches, and no other") {
  Core core(two_covering);
  const Problem budgeted{.objective = coverage(), .constraint = within_budget(5)};
  apply_to(core, {Define{"ads", where(budgeted, "paid")}, member_of("free", 1)});
  const auto refusal_of = [&](const std::vector<AnyUpdate>& updates) {
    return error_of([&] { apply_to(core, updates); });
  };
  const Error of_element = refusal_of({member_of("free", 2), member_of("paid", 3)});
  CHECK(of_element.reason() == Reason::no_size);
  CHECK(of_element.position() == 1);
  CHECK(has(of_element.what(), R"("paid3" does not suit the selection "ads")"));
  CHECK(has(refusal_of({Define{"all", budgeted}}).what(),
            R"("free1" does not suit the selection "all")"));
  CHECK(refusal_of({Amend{.id = "free1", .tags = Ids{"paid"}}}).reason() == Reason::no_size);
  CHECK(refusal_of({Define{"each", for_each_group(two_covering)}, Insert{{.id = "a"}}}).reason() ==
        Reason::no_group);
  CHECK(core.log().sequence == 2);
  apply_to(core, {Erase{"free1"}, Define{"all", budgeted}, Drop{"all"}, member_of("free", 2)});
}

TEST_CASE("a node that has gone with its last link is absent for the rest of its batch") {
  const auto node = [](const char* item) {
    return Insert{{.id = "a", .items = {item}, .group = "g"}};
  };
  const Batch start({node("x"), Link{{"a", "b"}, 1, {}, /*directed=*/true}, node("y"),
                     Define{"each", for_each_group(two_covering)}});
  CHECK(Engine(two_covering).write(Batch(start).amend({.id = "b", .score = -1})) == 5);
  CHECK(error_of([&] {
          Engine(two_covering).write(Batch(start).link({{"a", "b"}}));
        }).reason() == Reason::no_group);
}

TEST_CASE("a bad name or definition is refused with its cause") {
  Engine engine(two_covering);
  const auto refusal_of = [&](const AnyUpdate& update) {
    const Error error = error_of([&] { engine.write(Batch().add(update)); });
    CHECK(error.code() == ErrorCode::invalid_update);
    return std::string(error.what());
  };
  Problem never = where(two_covering, "a");
  never.where_not = {"a"};
  CHECK(has(refusal_of(Drop{"mian"}), R"(there is no selection "mian"; there is "main")"));
  CHECK(has(refusal_of(Define{"", two_covering}), "empty"));
  CHECK(has(refusal_of(Define{"\xFF", two_covering}), "not UTF-8"));
  CHECK(has(refusal_of(Define{"a", never}), "no element can match"));
  CHECK(has(refusal_of(Define{"a", {.objective = {.name = "covrage"}}}), "covrage"));
  CHECK(has(refusal_of(Define{"a", {distinct_bytes(true), at_most(1)}}), "a log cannot hold code"));
  CHECK(has(
      refusal_of(Define{"a", for_each_group({.objective = cut(), .algorithm = "usm-expiring"})}),
      "each-group needs"));
  CHECK(has(refusal_of(Insert{{.id = "a", .tags = Ids(1025, "t")}}), "more than 1024 tags"));
  CHECK(has(error_of([&] { return engine.selection("main", "g").solution(); }).what(),
            "has no groups"));
  engine.drop("main");
  CHECK(has(refusal_of(Solve{}), "has been dropped"));
  CHECK(error_of([&] { return engine.solution(); }).code() == ErrorCode::invalid_problem);
}

TEST_CASE("the same definition again changes nothing, and another one shows as changes") {
  Engine engine(two_covering);
  engine.write(Batch({member_of("a", 1), member_of("a", 2), member_of("b", 3)}));
  engine.define("some", where(two_covering, "a"));
  SelectionHandle some = engine.selection("some");
  CHECK(some.take_changes().entered == Ids{"a1", "a2"});
  engine.erase("a2");
  const Solution before = some.solution();
  engine.define("some", where(two_covering, "a"));
  CHECK(some.solution().queries == before.queries);
  CHECK(some.solution().changes == before.changes);
  engine.define("some", where(two_covering, "b"));
  const Changes changes = some.take_changes();
  CHECK(changes.entered == Ids{"b3"});
  CHECK(changes.left == Ids{"a1", "a2"});
}

TEST_CASE("a group comes and goes with its elements") {
  Engine engine(for_each_group(two_covering));
  engine.write(Batch({member_of("a", 1), member_of("b", 2)}));
  SelectionHandle a = engine.selection("main", "a");
  CHECK(a.take_changes().entered == Ids{"a1"});
  engine.amend({.id = "a1", .group = "c"});
  CHECK(engine.selection("main").groups() == Ids{"b", "c"});
  CHECK(a.solution().elements == 0);
  CHECK(a.take_changes().left == Ids{"a1"});
  CHECK(engine.solution().ids == Ids{"b2", "a1"});
  CHECK(engine.solution().value == 4);  // Each group covers "common" for itself.
}

TEST_CASE("under each-group, a row's exemplar is of its own group") {
  const Problem problem = for_each_group({facility_location(), at_most(1)});
  const std::vector<Element> rows{{.id = "b1", .vector = {1, 0}, .group = "b"},
                                  {.id = "a1", .vector = {1, 0.1F}, .group = "a"},
                                  {.id = "a2", .vector = {1, 1}, .group = "a"},
                                  {.id = "a3", .vector = {0.1F, 1}, .group = "a"}};
  Engine engine(problem);
  for (const Element& row : rows) engine.insert(row);
  engine.solve();
  const Selected once = select(problem, rows, {.assign = true});
  CHECK(once.indices == std::vector<std::size_t>{2, 0});
  for (const Assignments& found : {once.assignments, engine.assignments()}) {
    CHECK(found.ids == Ids{"b1", "a1", "a2", "a3"});
    CHECK(found.chosen == Ids{"a2", "b1"});
    CHECK(found.exemplars == std::vector<std::size_t>{1, 0, 0, 0});
    CHECK(found.counts == std::vector<std::size_t>{3, 1});
  }
}

TEST_CASE("deletions need come in the announced order only within the view that asks for it") {
  Core core(two_covering);
  apply_to(core, {Define{"a", where({.objective = cut(), .algorithm = "usm-expiring"}, "a")},
                  member_of("b", 1), member_of("b", 2), member_of("a", 3), member_of("a", 4)});
  CHECK(has(error_of([&] { apply_to(core, {Erase{"a4"}}); }).what(), "out of the announced order"));
  apply_to(core, {Erase{"b2"}, Erase{"a3"}});
  CHECK(core.selector("a").solution().elements == 1);
  core.check_invariants();
}

TEST_CASE("a problem's changed settings state it, and its hash tells it from the others") {
  std::map<std::uint64_t, std::string> seen;
  Dice dice(1);
  for (const Problem& plain : every_kind_of_state()) {
    const Problem problem = with_random_view(plain, dice);
    Problem again;
    for (const Setting& setting : changed_settings_of(problem))
      apply_setting(again, setting.name, setting.value);
    CHECK(settings_of(again) == settings_of(problem));
    CHECK(seen.try_emplace(hash_of(problem), describe(problem)).first->second == describe(problem));
  }
  CHECK(changed_settings_of(two_covering) ==
        std::vector<Setting>{{"objective", "coverage", true}, {"k", "2"}});
}

TEST_CASE("a collection reads a borrowed vector where it is, in the type that it has") {
  const std::array<std::int8_t, 2> numbers{3, -4};
  engine::Collection collection(NumberType::int8);
  const Element element{.id = "a", .vector = {3, -4}};
  const engine::Handle handle = collection.add(element, 1, numbers.data());
  CHECK(collection.numbers(handle) == numbers.data());
  CHECK(collection.field<&Element::vector>(handle).empty());
  CHECK(collection.get("a") == element);
}

TEST_CASE("the algorithms behind auto each have a revision of their own") {
  const auto revision = [](Problem problem, std::size_t k = 0) {
    return Core(std::move(problem)).selector().revision({.k = k});
  };
  CHECK(revision(two_covering) == 6);
  CHECK(revision({.objective = cut()}) == 6);
  CHECK(revision({.objective = cut()}, 3) == 7);
  CHECK(revision({.objective = facility_location(), .constraint = at_most(2)}) == 8);
  CHECK(revision({.objective = facility_location(some_points()), .constraint = at_most(2)}) == 7);
}

}  // namespace dynsub::test
