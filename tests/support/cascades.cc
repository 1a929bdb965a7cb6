#include "tests/support/cascades.h"

#include <algorithm>
#include <bit>
#include <map>
#include <utility>

namespace dynsub::test {
namespace {

using Chances = std::vector<std::vector<double>>;  // By tail and head.

Chances chances_among(const std::vector<Element>& live, const std::string& cascade) {
  Chances chances(live.size(), std::vector<double>(live.size()));
  for (std::size_t head = 0; head < live.size(); ++head) {
    std::map<std::size_t, double> weights;
    for (std::size_t tail = 0; tail < live.size(); ++tail) {
      for (const Item& item : live[tail].items) {
        if (item.name == live[head].id && tail != head)
          weights[tail] = std::max(weights[tail], item.weight);
      }
    }
    for (const auto& [tail, weight] : weights) {
      chances[tail][head] = cascade == "weighted" ? 1 / static_cast<double>(weights.size())
                            : cascade == "given"  ? weight
                                                  : std::stod(cascade);
    }
  }
  return chances;
}

}  // namespace

// Follows the probability of each state: the nodes that are reached, and those that have had their
// turn. Both only grow, so a state comes after all that lead to it.
double spread_of(const Objective& influence, const std::vector<Element>& live,
                 const std::vector<Element>& seeds) {
  REQUIRE(live.size() <= 32);
  const auto setting = influence.settings.find("cascade");
  const Chances chances =
      chances_among(live, setting == influence.settings.end() ? "weighted" : setting->second);
  double spread = 0;
  std::uint32_t first = 0;
  for (const Element& seed : seeds) {
    first |=
        1U << static_cast<unsigned>(std::ranges::find(live, seed.id, &Element::id) - live.begin());
    spread += seed.score;
  }
  std::map<std::pair<std::uint32_t, std::uint32_t>, double> states{{{0, first}, 1}};
  while (!states.empty()) {
    const auto [done, reached] = states.begin()->first;
    const double probability = states.begin()->second;
    states.erase(states.begin());
    if (done == reached) {
      spread += probability * std::popcount(reached);
      continue;
    }
    const auto tail = static_cast<unsigned>(std::countr_zero(reached & ~done));
    std::vector<std::pair<std::uint32_t, double>> outcomes{{reached, probability}};
    for (unsigned head = 0; head < live.size(); ++head) {
      const double chance = (reached >> head & 1U) != 0 ? 0 : chances[tail][head];
      for (std::size_t i = chance > 0 ? outcomes.size() : 0; i-- > 0;) {
        outcomes.emplace_back(outcomes[i].first | 1U << head, outcomes[i].second * chance);
        outcomes[i].second *= 1 - chance;
      }
    }
    for (const auto& [now, share] : outcomes) states[{done | 1U << tail, now}] += share;
  }
  return spread;
}

}  // namespace dynsub::test
