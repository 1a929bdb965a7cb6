#include "engine/ground/names.h"

#include <algorithm>
#include <map>

#include "engine/ground/collection.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

using engine::Name;
using engine::Names;

// The first few differ only in their length, and one is empty.
std::string text_for(std::size_t number) {
  return number < 20 ? std::string(number, '\0')
                     : std::to_string(number) + std::string(number % 19, 'x');
}

}  // namespace

TEST_CASE("names that are forgotten and soon come back are found exactly while they are in use") {
  for (const std::size_t range : {3, 40, 400}) {
    Dice dice(flag("seed", 1));
    Names names;
    std::map<std::string, Name> in_use;
    for (int step = 0; step < 5000; ++step) {
      const std::string text = text_for(dice.below(range));
      if (const auto held = in_use.extract(text)) {
        names.release(held.mapped());
      } else {
        in_use[text] = names.acquire(text);
        REQUIRE(names.text(in_use[text]) == text);
      }
      REQUIRE(names.size() == in_use.size());
      for (const std::string& asked : {text, text_for(0), text_for(dice.below(range))}) {
        REQUIRE(names.find(asked) == (in_use.contains(asked) ? in_use[asked] : engine::no_name));
      }
    }
  }
}

TEST_CASE("a list of any length keeps each item once, in its first place, at its largest weight") {
  Dice dice(flag("seed", 1));
  engine::Collection collection;
  for (Sequence size = 1; size <= 100; ++size) {
    Element element{.id = "e" + std::to_string(size)};
    std::vector<Item> expected;
    const bool is_weighted = dice.chance(0.5);
    const std::size_t range = dice.chance(0.5) ? 2 * size : 100'000;
    while (element.items.size() < size) {
      const Item& item =
          element.items.emplace_back(text_for(dice.below(range)), is_weighted ? dice.unit() : 1.0);
      if (const auto first = std::ranges::find(expected, item.name, &Item::name);
          first != expected.end()) {
        first->weight = std::max(first->weight, item.weight);
      } else {
        expected.push_back(item);
      }
    }
    collection.read(collection.add(element, size), element);
    REQUIRE(element.items == expected);
  }
  collection.check_invariants();
}

}  // namespace dynsub::test
