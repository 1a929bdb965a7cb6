#include "engine/ground/lookahead.h"

#include "dynsub/engine.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

// Names of every length up to 20 bytes, so that each way of keeping one is used.
std::string name_for(std::size_t number) {
  return std::to_string(number) + std::string(number % 17, '\0');
}

// Ids come from a small range, so many are deleted or replaced within a few updates of their
// coming.
Update random_update(Dice& dice) {
  const std::string id = name_for(dice.below(dice.chance(0.5) ? 6 : 3000));
  if (dice.chance(0.02)) return Expire{0};
  if (dice.chance(0.3)) return Erase{id};
  Element element{.id = id};
  const bool is_weighted = dice.chance(0.3);
  for (std::size_t count = dice.below(dice.chance(0.1) ? 80 : 12); count > 0; --count) {
    element.items.emplace_back(name_for(dice.below(50'000)), is_weighted ? dice.unit() : 1.0);
  }
  return Insert{element};
}

}  // namespace

TEST_CASE("batches that are looked through ahead do what their updates do one by one") {
  const Problem problem{.objective = coverage(), .constraint = at_most(5)};
  Engine batched(problem);
  Engine single(problem);
  Dice dice(flag("seed", 1));
  for (const std::size_t size : {7000, 17, 16, 18, 1000}) {
    std::vector<Update> updates;
    while (updates.size() < size) updates.push_back(random_update(dice));
    batched.apply(updates);
    for (const Update& update : updates) single.apply({&update, 1});
    REQUIRE(batched.structure().names > engine::Lookahead::least_names);
    CHECK(batched.solution() == single.solution());
    single.for_each_element([&](const Element& one) { REQUIRE(batched.get(one.id) == one); });
  }
}

}  // namespace dynsub::test
