#include "tests/support/edits.h"

#include <algorithm>
#include <iterator>
#include <string>
#include <tuple>

#include "dynsub/engine.h"

namespace dynsub::test {
namespace {

// Its new values are those of `other`.
Amend random_amendment(const Element& old, const Element& other, Dice& dice) {
  Amend amendment{.id = old.id};
  if (dice.chance(0.5)) amendment.add = other.items;
  for (const Item& item : old.items) {
    if (dice.chance(0.2)) amendment.remove.push_back(item.name);
  }
  if (dice.chance(0.1)) amendment.remove.push_back(other.id);
  if (dice.chance(0.3)) amendment.score = other.score;
  if (dice.chance(0.15)) amendment.vector = other.vector;
  if (dice.chance(0.15)) amendment.group = other.group;
  if (dice.chance(0.15)) amendment.ends = other.ends;
  if (dice.chance(0.15)) amendment.data = other.data;
  if (dice.chance(0.15)) amendment.size = other.size;
  if (dice.chance(0.15)) amendment.given = other.given;
  if (dice.chance(0.1)) amendment.expires = other.expires;
  if (dice.chance(0.03)) amendment.expires = std::nullopt;
  if (other.weight && dice.chance(0.5)) amendment.weight = other.weight;
  return amendment;
}

AnyUpdate random_edit(const Collection& collection, const std::vector<Element>& others,
                      Dice& dice) {
  const auto any_of = [&](const auto& all) {
    return *std::next(all.begin(), static_cast<std::ptrdiff_t>(dice.below(all.size())));
  };
  const Element old = any_of(collection.live).second;
  Element other = any_of(others);
  const bool directed = dice.chance(0.3);
  switch (dice.below(10)) {
    case 0:
      other = old;
      std::ranges::reverse(other.items);
      return Insert{other};
    case 1:
      other.id = old.id;
      return Insert{other};
    case 2:
      if (dice.chance(0.4)) return Erase{dice.chance(0.8) ? old.id : other.id, /*detach=*/true};
      return Unlink{{old.id, old.items.empty() ? other.id : any_of(old.items).name}, directed};
    case 3:
      if (!collection.links.empty()) return Unlink{any_of(collection.links).first, directed};
      return Amend{.id = "absent", .score = 1};
    case 4:
    case 5: {
      // New nodes are few, so that brute force can follow.
      const auto node = [&] {
        return dice.chance(0.3) ? "n" + std::to_string(dice.below(2))
                                : any_of(collection.live).first;
      };
      return Link{{node(), node()},
                  other.items.empty() ? 1 : other.items[0].weight,
                  dice.chance(0.7) ? other.expires : std::nullopt,
                  directed};
    }
    default:
      return random_amendment(old, other, dice);
  }
}

}  // namespace

std::vector<AnyUpdate> with_edits(const Problem& problem, const std::vector<Update>& stream,
                                  std::uint64_t seed) {
  Dice dice(~seed);
  std::vector<Element> others;
  for (const Update& update : stream) {
    if (const auto* insert = std::get_if<Insert>(&update)) others.push_back(insert->element);
  }
  Engine engine(problem);
  Collection collection;
  std::vector<AnyUpdate> edited;
  const auto offer = [&](const AnyUpdate& update) {
    try {
      engine.write(Batch().add(update));
    } catch (const Error& error) {
      if (error.code() != ErrorCode::invalid_update) throw;
      return;
    }
    collection.apply_any(update);
    edited.push_back(update);
  };
  for (const Update& update : stream) {
    offer(widened(update));
    while (!collection.live.empty() && dice.chance(0.55))
      offer(random_edit(collection, others, dice));
  }
  return edited;
}

std::vector<Solution> uninterrupted(const Problem& problem, const std::vector<AnyUpdate>& stream) {
  Engine engine(problem);
  std::vector<Solution> truth{engine.solution()};
  for (const AnyUpdate& update : stream) {
    engine.write(Batch().add(update));
    truth.push_back(engine.solution());
  }
  return truth;
}

Batch batch_of(const std::vector<AnyUpdate>& stream, std::size_t first, std::size_t end) {
  const auto part = std::span(stream).subspan(first, end - first);
  return Batch({part.begin(), part.end()});
}

Element in_order(Element element) {
  std::ranges::sort(element.items, [](const Item& one, const Item& other) {
    return std::tie(one.name, other.weight) < std::tie(other.name, one.weight);
  });
  const auto same_name = [](const Item& one, const Item& other) { return one.name == other.name; };
  element.items.erase(std::unique(element.items.begin(), element.items.end(), same_name),
                      element.items.end());
  return element;
}

Collection collection_after(std::span<const AnyUpdate> updates) {
  Collection collection;
  for (const AnyUpdate& update : updates) collection.apply_any(update);
  for (auto& entry : collection.live) entry.second = in_order(entry.second);
  return collection;
}

}  // namespace dynsub::test
