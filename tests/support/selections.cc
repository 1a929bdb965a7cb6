#include "tests/support/selections.h"

#include <algorithm>
#include <array>
#include <iterator>

namespace dynsub::test {
namespace {

std::vector<std::string> random_tags(Dice& dice) {
  std::vector<std::string> tags;
  for (const char* tag : {"red", "blue", "red", "p"}) {
    if (dice.chance(0.35)) tags.emplace_back(tag);
  }
  return tags;
}

AnyUpdate random_change(const Problem& problem, const Collection& collection, Dice& dice,
                        bool may_change_main) {
  static const std::vector<Problem> others = every_kind_of_state();
  const std::string name =
      std::array{"one", "two", "th\"ree", main_selection}[dice.below(may_change_main ? 4 : 3)];
  if (dice.chance(0.05)) return Drop{name};
  if (dice.chance(0.25) || collection.live.empty())
    return Define{name, with_random_view(
                            dice.chance(0.7) ? problem : others[dice.below(others.size())], dice)};
  Amend amendment{std::next(collection.live.begin(),
                            static_cast<std::ptrdiff_t>(dice.below(collection.live.size())))
                      ->first};
  if (dice.chance(0.7)) amendment.tags = random_tags(dice);
  if (dice.chance(0.5)) amendment.group = std::array{"p", "q", "r", "new"}[dice.below(4)];
  return amendment;
}

}  // namespace

Problem with_random_view(Problem problem, Dice& dice) {
  if (dice.chance(0.4)) problem.where = {dice.chance(0.5) ? "red" : "p"};
  if (dice.chance(0.15)) problem.where.emplace_back("red");
  if (dice.chance(0.3)) problem.where_not = {dice.chance(0.5) ? "blue" : "q"};
  problem.each_group = dice.chance(0.35);
  return problem;
}

Problem without_view(Problem problem) {
  problem.where = problem.where_not = {};
  problem.each_group = false;
  return problem;
}

std::vector<AnyUpdate> with_selections(const Problem& problem, const std::vector<AnyUpdate>& stream,
                                       std::uint64_t seed, bool may_change_main) {
  Dice dice(seed ^ 0x5E1EC7U);
  Engine engine(problem);
  Collection collection;
  std::vector<AnyUpdate> result;
  const auto offer = [&](const AnyUpdate& update) {
    try {
      engine.write(Batch().add(update));
    } catch (const Error& error) {
      if (error.code() != ErrorCode::invalid_update) throw;
      return;
    }
    collection.apply_any(update);
    result.push_back(update);
  };
  for (AnyUpdate update : stream) {
    if (auto* insert = std::get_if<Insert>(&update)) {
      insert->element.tags = random_tags(dice);
      if (!insert->element.group) insert->element.group = dice.chance(0.5) ? "p" : "q";
    }
    offer(update);
    while (dice.chance(0.4)) offer(random_change(problem, collection, dice, may_change_main));
  }
  return result;
}

std::vector<Element> matching(const Problem& problem, std::vector<Element> elements,
                              const std::optional<std::string>& group) {
  std::erase_if(elements, [&](const Element& element) {
    const auto is_had = [&](const std::string& tag) {
      return element.group == tag || std::ranges::count(element.tags, tag) > 0;
    };
    return !std::ranges::all_of(problem.where, is_had) ||
           std::ranges::any_of(problem.where_not, is_had) || (group && element.group != group);
  });
  return elements;
}

std::vector<Solutions> all_uninterrupted(const Problem& problem,
                                         const std::vector<AnyUpdate>& stream) {
  Engine engine(problem);
  std::vector<Solutions> truth{solutions_of(engine)};
  for (const AnyUpdate& update : stream) {
    engine.write(Batch().add(update));
    truth.push_back(solutions_of(engine));
  }
  return truth;
}

}  // namespace dynsub::test
