// Several selectors over one collection.

#include "engine/core/core.h"
#include "tests/support/combinations.h"

namespace dynsub::test {
namespace {

using engine::Core;
using engine::Filter;

void apply_to(Core& core, const std::vector<Update>& updates) {
  core.validate(updates, /*strict=*/false);
  core.apply(updates);
}

// The update as it looks from within the elements that are, or are not, of the group "q".
Update seen_from(bool is_in_q, const Update& update) {
  if (std::holds_alternative<Solve>(update)) return Solve{};
  const auto* insert = std::get_if<Insert>(&update);
  if (insert == nullptr || (insert->element.group == "q") == is_in_q) return update;
  return Erase{insert->element.id};
}

Update member_of(const std::string& group, int number) {
  const std::string id = group + std::to_string(number);
  return Insert{{.id = id, .items = {id, "common"}, .group = group, .expires = number}};
}

const Problem two_covering{.objective = coverage(), .constraint = at_most(2)};

}  // namespace

TEST_CASE("selectors with different problems and filters each agree with brute force") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  double shares = 0;
  double reports = 0;
  for (const Combination& combination : every_combination()) {
    if (++seed % flag("one-in", 1) != 0) continue;
    INFO(combination.describe(), " seed ", seed);
    Judge whole({.objective = cut(), .constraint = at_most(2), .costs = true});
    Judge outside(combination.problem);
    Judge inside({.objective = coverage(), .constraint = per_group(2), .costs = true});
    Core core(whole.problem());
    core.add_selector(outside.problem(), {.where_not = {"q"}});
    for (const Update& update : combination.stream(seed, {.updates = 40, .decades = 1})) {
      apply_to(core, {update});
      if (core.log().sequence == 15) core.add_selector(inside.problem(), {.where = {"q"}});
      core.check_invariants();
      whole.apply(update);
      outside.apply(seen_from(false, update));
      inside.apply(seen_from(true, update));
      whole.check(core.selector().solution());
      shares += outside.check_against_optimum(core.selector(1).certify({}));
      ++reports;
      if (core.log().sequence < 15) continue;
      shares += inside.check_against_optimum(core.selector(2).solution());
      ++reports;
    }
  }
  CHECK(shares / reports >= 0.97);
}

TEST_CASE("a selector's tables and its work follow its own view") {
  Core core(two_covering);
  core.add_selector(two_covering, {.where = {"rare"}});
  std::vector<Update> others(100'000);
  for (int i = 0; Update & other : others) other = member_of("usual", i++);
  apply_to(core, {member_of("rare", 200'000)});
  const engine::Counters before = core.selector(1).counters();
  apply_to(core, others);
  CHECK(core.selector(1).counters() == before);
  apply_to(core, {member_of("rare", 200'001)});
  CHECK(core.selector(1).view().bound() == 2);

  // So many vacancies make the Core move to a fresh collection.
  apply_to(core, {Expire{100'000}});
  CHECK(core.collection().bound() == 2);
  CHECK(core.selector(1).solution().value == 3);
  core.check_invariants();
}

TEST_CASE("an element must suit each selector that it matches, and no other") {
  Core core(two_covering);
  const Problem budgeted{.objective = coverage(), .constraint = within_budget(5)};
  core.add_selector(budgeted, {.where = {"paid"}});
  apply_to(core, {member_of("free", 1)});
  const Error refusal = error_of([&] {
    apply_to(core, {member_of("free", 2), member_of("paid", 3)});
  });
  CHECK(refusal.reason() == Reason::no_size);
  CHECK(refusal.position() == 1);
  CHECK(error_of([&] { core.add_selector(budgeted, {.where = {"free"}}); }).reason() ==
        Reason::no_size);
  CHECK(core.selector().solution().elements == 1);
}

TEST_CASE("deletions need come in the announced order only within the view that asks for it") {
  Core core(two_covering);
  core.add_selector({.objective = cut(), .algorithm = "usm-expiring"}, {.where = {"a"}});
  apply_to(core, {member_of("b", 1), member_of("b", 2), member_of("a", 3), member_of("a", 4)});
  CHECK(has(error_of([&] { apply_to(core, {Erase{"a4"}}); }).what(), "out of the announced order"));
  apply_to(core, {Erase{"b2"}, Erase{"a3"}});
  CHECK(core.selector(1).solution().elements == 1);
  core.check_invariants();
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
