#include "tests/support/combinations.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "dynsub/describe.h"
#include "tests/support/cascades.h"
#include "tests/support/custom.h"

namespace dynsub::test {
namespace {

// The problem as one moment of a stream poses it.
class Moment {
 public:
  Moment(const Problem& problem, const std::vector<Element>& live)
      : problem_(dynsub::describe(problem.objective).takes_reference &&
                         problem.objective.reference.empty()
                     ? fixed_on(problem, live)
                     : problem),
        live_(live) {
    for (const Element& element : live) (element.given ? given_ : candidates_).push_back(element);
    value_of_given_ = value_with_given({});
  }

  [[nodiscard]] double value(const std::vector<Element>& chosen) const {
    return value_with_given(chosen) - value_of_given_;
  }

  [[nodiscard]] bool allows(const std::vector<Element>& chosen) const {
    const auto is_met = [&](const auto& minimum) {
      const auto count = [&](const std::vector<Element>& some) -> std::size_t {
        return std::ranges::count(some, minimum.first, &Element::group);
      };
      return count(chosen) >= std::min(minimum.second, count(candidates_));
    };
    return std::ranges::none_of(chosen, &Element::given) && is_allowed(problem_, chosen) &&
           std::ranges::all_of(problem_.constraint.at_least, is_met);
  }

  [[nodiscard]] double optimum() const {
    std::vector<Element> chosen;
    return best_from(0, chosen);
  }

  [[nodiscard]] double slack(double value) const {
    return precision_of(problem_) * (1 + std::abs(value) + std::abs(value_of_given_));
  }

 private:
  [[nodiscard]] double value_with_given(const std::vector<Element>& chosen) const {
    std::vector<Element> all = given_;
    all.insert(all.end(), chosen.begin(), chosen.end());
    return problem_.objective.name == "influence" ? spread_of(problem_.objective, live_, all)
                                                  : value_of(problem_, all);
  }

  double best_from(std::size_t next, std::vector<Element>& chosen) const {
    double best = allows(chosen) ? value(chosen) : -HUGE_VAL;
    for (; next < candidates_.size(); ++next) {
      chosen.push_back(candidates_[next]);
      if (is_allowed(problem_, chosen)) best = std::max(best, best_from(next + 1, chosen));
      chosen.pop_back();
    }
    return best;
  }

  Problem problem_;
  std::vector<Element> live_;
  std::vector<Element> given_;
  std::vector<Element> candidates_;
  double value_of_given_ = 0;
};

}  // namespace

std::vector<Combination> every_combination() {
  const std::vector<Objective> objectives{coverage(),
                                          cut(),
                                          log_det(rbf()),
                                          probabilistic_coverage(),
                                          saturated_coverage(some_points(), cosine(), 0.5),
                                          graph_cut(some_points(), rbf(), 1.5),
                                          facility_location(some_points(), dot()),
                                          facility_location(),
                                          facility_location({}, dot()),
                                          sum_of({{2, coverage()}, {0.5, features("log1p")}}),
                                          sum_of({{1, facility_location(some_points(), rbf(2))},
                                                  {3, log_det()},
                                                  {0.5, distinct_bytes(true)}})};
  const std::vector<Constraint> constraints{
      at_most(3),
      within_budget(6),
      within_budget(7, 2),
      {.k = 3, .at_least = {{"r", 2}}},
      {.k = 4, .per_group = 2, .quotas = {{"q", 1}}, .at_least = {{"p", 1}, {"s", 1}, {"none", 1}}},
      {.k = 3, .at_least = {{"p", 2}, {"q", 1}}},
      forest(3)};
  std::vector<Combination> all;
  unsigned turn = 0;
  for (const Objective& objective : objectives) {
    for (const Constraint& constraint : constraints) {
      turn += 3;
      for (const unsigned bits : {turn, ~turn}) {
        Problem problem{objective, constraint, /*costs=*/(bits & 1U) != 0};
        if ((bits & 2U) != 0) problem.query = {{1, 0, 0}, {-1, 1, 0.5}};
        problem.relevance = 0.75;
        all.push_back({problem, (bits & 4U) != 0, (bits & 8U) != 0});
      }
    }
  }
  return all;
}

std::string Combination::describe() const {
  return test::describe(problem) + (has_given ? "given " : "") + (changes_k ? "changing k" : "");
}

std::vector<Update> Combination::stream(std::uint64_t seed, StreamShape shape) const {
  constexpr std::array sizes{0.0, 0.25, 1.0, 1.0, 2.0, 2.5, 4.0, 6.0, 9.0};
  Dice dice(seed);
  std::vector<Update> updates;
  for (Update update : random_stream({problem.objective, at_most(3), problem.costs}, seed, shape)) {
    if (auto* insert = std::get_if<Insert>(&update)) {
      Element& element = insert->element;
      element.given = has_given && dice.chance(0.25);
      if (!element.given) element.size = sizes.at(dice.below(sizes.size()));
      if (element.given && dice.chance(0.5)) element.group.reset();
      if (element.items.empty()) element.items = {{"common", 0.5}};
      while (!problem.query.empty() && element.vector.size() < 3)
        element.vector.push_back(static_cast<float>(dice.below(3)));
      element.data = std::string(dice.below(3), static_cast<char>(dice.below(9)));
    }
    updates.push_back(update);
    if (changes_k && dice.chance(0.08)) updates.emplace_back(Solve{.k = 3 + dice.below(3)});
  }
  return updates;
}

void Judge::apply_any(const AnyUpdate& update) {
  collection_.apply_any(update);
  if (const auto* solve = std::get_if<Solve>(&update); solve != nullptr && solve->k)
    problem_.constraint.k = solve->k;
}

void Judge::check(const Solution& solution) const {
  INFO("update ", solution.sequence);
  const Moment moment(problem_, collection_.all());
  const std::vector<Element> chosen = collection_.find(solution.ids);
  REQUIRE(solution.elements == collection_.live.size());
  REQUIRE(std::set(solution.ids.begin(), solution.ids.end()).size() == chosen.size());
  REQUIRE(moment.allows(chosen));
  // An estimate is seldom out by its error, and never by three times that.
  const double error = solution.estimate ? 3 * solution.estimate->error : 0;
  REQUIRE(std::abs(solution.value - moment.value(chosen)) <= moment.slack(solution.value) + error);
  double spent = 0;
  for (const Element& element : chosen) spent += element.size.value_or(0);
  REQUIRE(solution.spent == (problem_.constraint.budget ? std::optional(spent) : std::nullopt));
}

double Judge::optimum() const { return Moment(problem_, collection_.all()).optimum(); }

double Judge::check_against_optimum(const Solution& solution) const {
  check(solution);
  INFO("update ", solution.sequence);
  const Moment moment(problem_, collection_.all());
  const double optimum = moment.optimum();
  const double slack = moment.slack(optimum);
  REQUIRE(solution.upper_bound.value_or(-HUGE_VAL) >= optimum - slack);
  if (optimum <= slack) return 1;
  if (solution.guarantee && !solution.guarantee_is_expected)
    REQUIRE(solution.value >= *solution.guarantee * optimum - slack);
  return std::max(0.0, solution.value / optimum);
}

}  // namespace dynsub::test
