#include "tests/support/exemplars.h"

#include <algorithm>
#include <cmath>

namespace dynsub::test {
namespace {

using Row = std::vector<double>;

Row row_of(const Problem& problem, const std::vector<Element>& points, const Element& element) {
  Row row;
  for (const Element& point : points)
    row.push_back(similarity_of(problem.objective.similarity, point.vector, element.vector));
  return row;
}

double excess_of(const Row& row, const Row& best) {
  double sum = 0;
  for (std::size_t i = 0; i < row.size(); ++i) sum += std::max(0.0, row[i] - best[i]);
  return sum;
}

void raise_to(Row& best, const Row& row) {
  for (std::size_t i = 0; i < row.size(); ++i) best[i] = std::max(best[i], row[i]);
}

bool allows(const Problem& problem, std::vector<Element>& chosen, const Element& element) {
  chosen.push_back(element);
  const bool answer = is_allowed(problem, chosen);
  chosen.pop_back();
  return answer;
}

}  // namespace

void check_assignments(const Problem& problem, const Collection& collection,
                       const Solution& solution, const Assignments& assignments) {
  const std::vector<Element> chosen = collection.find(solution.ids);
  REQUIRE(is_allowed(problem, chosen));
  REQUIRE(assignments.chosen == solution.ids);
  REQUIRE(assignments.ids.size() == collection.live.size());
  std::vector<std::size_t> counts(chosen.size());
  double value = 0;
  for (std::size_t i = 0; i < assignments.ids.size(); ++i) {
    const Row row = row_of(problem, chosen, collection.live.at(assignments.ids[i]));
    const double best = std::max(0.0, row.empty() ? 0 : *std::ranges::max_element(row));
    const double slack = 2e-7 * best + 1e-14;
    const std::size_t place = assignments.exemplars[i];
    REQUIRE(std::abs(assignments.similarities[i] - best) <= slack);
    REQUIRE((place == Assignments::none) == (assignments.similarities[i] == 0));
    value += best;
    if (place == Assignments::none) continue;
    REQUIRE(row.at(place) >= best - slack);
    // Among equal vectors, the one that is listed first.
    for (std::size_t earlier = 0; earlier < place; ++earlier)
      REQUIRE(chosen[earlier].vector != chosen[place].vector);
    ++counts[place];
  }
  REQUIRE(assignments.counts == counts);
  if (problem.objective.name != "facility-location" || !problem.objective.reference.empty()) return;
  const double slack = 2e-7 * value + 1e-12;
  for (const Element& element : chosen) value += element.score;
  REQUIRE(std::abs(solution.value - value) <= slack + 1e-12 * std::abs(value));
}

Greedy plain_greedy(const Problem& problem, const std::vector<Element>& elements,
                    std::vector<std::size_t> candidates) {
  std::ranges::sort(candidates);
  std::vector<Row> rows(elements.size());
  for (const std::size_t i : candidates) rows[i] = row_of(problem, elements, elements[i]);
  Greedy greedy;
  std::vector<Element> chosen;
  for (Row best(elements.size());;) {
    double most = 1e-9;
    std::size_t pick = SIZE_MAX;
    for (const std::size_t i : candidates) {
      const double gain = excess_of(rows[i], best) + elements[i].score;
      if (gain <= most || !allows(problem, chosen, elements[i])) continue;
      most = gain;
      pick = i;
    }
    if (pick == SIZE_MAX) return greedy;
    std::erase(candidates, pick);
    raise_to(best, rows[pick]);
    chosen.push_back(elements[pick]);
    greedy.indices.push_back(pick);
    greedy.gains.push_back(most);
    greedy.value += most;
  }
}

double best_addition(const Problem& problem, const std::vector<Element>& live,
                     const std::vector<Element>& chosen) {
  Row best(live.size());
  for (const Element& element : chosen) raise_to(best, row_of(problem, live, element));
  std::vector<Element> held = chosen;
  double most = 0;
  for (const Element& element : live) {
    if (std::ranges::count(chosen, element.id, &Element::id) > 0 || !allows(problem, held, element))
      continue;
    most = std::max(most, excess_of(row_of(problem, live, element), best) + element.score);
  }
  return most;
}

}  // namespace dynsub::test
