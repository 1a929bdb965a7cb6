#include "tests/support/distances.h"

#include <algorithm>
#include <cmath>

namespace dynsub::test {

double closeness(const Problem& problem, const Element& one, const Element& other) {
  if (problem.objective.name != "medoids")
    return std::max(0.0, similarity_of(problem.objective.similarity, one.vector, other.vector));
  const bool is_manhattan = problem.objective.settings.at("metric") == "manhattan";
  double sum = 0;
  for (std::size_t i = 0; i < one.vector.size(); ++i) {
    const double gap = std::abs(static_cast<double>(one.vector[i]) - other.vector[i]);
    sum += is_manhattan ? gap : gap * gap;
  }
  return is_manhattan ? -sum : -std::sqrt(sum);
}

double closest(const Problem& problem, const Element& point, const std::vector<Element>& servers) {
  double best = problem.objective.name == "medoids" ? -HUGE_VAL : 0;
  for (const Element& server : servers) best = std::max(best, closeness(problem, point, server));
  return best;
}

std::vector<Element> given_among(std::vector<Element> live) {
  std::erase_if(live, [](const Element& element) { return !element.given; });
  return live;
}

double weighted_value(const Problem& problem, const std::vector<Element>& live,
                      const std::vector<Element>& chosen) {
  const std::vector<Element> given = given_among(live);
  double value = 0;
  for (const Element& point : live) {
    if (point.weight == 0) continue;
    const double floor = closest(problem, point, given);
    const double best = std::max(floor, closest(problem, point, chosen));
    value += point.weight.value_or(1) * (problem.objective.name == "medoids" ? best : best - floor);
  }
  for (const Element& element : chosen) value += element.score;
  return value;
}

double weighted_optimum(const Problem& problem, const std::vector<Element>& live) {
  double best = -HUGE_VAL;
  for (std::size_t subset = 0; subset < std::size_t{1} << live.size(); ++subset) {
    std::vector<Element> chosen;
    for (std::size_t i = 0; i < live.size(); ++i) {
      if ((subset >> i & 1U) != 0) chosen.push_back(live[i]);
    }
    const auto has_its_minimum = [&](const auto& minimum) {
      const auto is_in = [&](const Element& one) {
        return !one.given && one.group == minimum.first;
      };
      return std::ranges::count_if(chosen, is_in) >=
             std::min<std::ptrdiff_t>(minimum.second, std::ranges::count_if(live, is_in));
    };
    if (given_among(chosen).empty() && is_allowed(problem, chosen) &&
        std::ranges::all_of(problem.constraint.at_least, has_its_minimum))
      best = std::max(best, weighted_value(problem, live, chosen));
  }
  return best;
}

void check_nearest(const Problem& problem, const Collection& collection,
                   const Assignments& assignments) {
  const std::vector<Element> chosen = collection.find(assignments.chosen);
  const std::vector<Element> given = given_among(collection.all());
  std::vector<std::size_t> counts(chosen.size());
  std::vector<double> weights(chosen.size());
  REQUIRE(assignments.ids.size() == collection.live.size());
  for (std::size_t i = 0; i < assignments.ids.size(); ++i) {
    const Element& point = collection.live.at(assignments.ids[i]);
    const double best = closest(problem, point, chosen);
    const double floor = closest(problem, point, given);
    const double slack = std::isinf(best) ? 0 : 2e-7 * std::abs(best) + 1e-14;
    const std::size_t place = assignments.exemplars[i];
    if (place == Assignments::none) {
      REQUIRE(floor >= best - slack);
      continue;
    }
    REQUIRE(best >= floor - slack);
    REQUIRE(closeness(problem, point, chosen.at(place)) >= best - slack);
    REQUIRE(std::abs(assignments.similarities[i] - best) <= slack);
    ++counts[place];
    weights[place] += point.weight.value_or(1);
  }
  REQUIRE(assignments.counts == counts);
  REQUIRE(assignments.weights == weights);
}

}  // namespace dynsub::test
