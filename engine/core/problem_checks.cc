#include "engine/core/problem_checks.h"

#include <algorithm>
#include <cmath>

#include "engine/algorithms/table.h"
#include "engine/base/limits.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
#include "engine/core/form.h"
#include "engine/core/settings.h"
#include "engine/ground/filter.h"
#include "engine/objectives/formula.h"
#include "engine/objectives/similarity.h"
#include "engine/objectives/table.h"

namespace dynsub::engine {
namespace {

void validate_points(const PointSet& set, const PointSet& first) {
  const auto points = set.points;
  const std::size_t length = points.front().size();
  require(length > 0, set.noun + " 1 has no entries");
  require(length <= limits::dimensions && points.size() * length <= limits::reference_numbers,
          fmt::format("the {}s may have {} entries each, and {} in all", set.noun,
                      limits::dimensions, limits::reference_numbers));
  require(length == first.points.front().size(),
          fmt::format("the vectors of {} have {} entries, and those of {} have {}", set.name,
                      length, first.name, first.points.front().size()));
  const auto is_moderate = [](float entry) { return std::abs(entry) <= limits::largest_entry; };
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (points[i].size() == length && std::ranges::all_of(points[i], is_moderate)) continue;
    require(points[i].size() == length, fmt::format("{} {} has {} entries, and the first has {}",
                                                    set.noun, i + 1, points[i].size(), length));
    require(false, fmt::format("{} {} has an entry that is not a number within ±{}", set.noun,
                               i + 1, limits::largest_entry));
  }
}

// A setting that the problem ignores must still make sense.
template <class Owner>
void validate_settings(const Owner& owner) {
  const auto known = known_settings(owner);
  for (const auto* setting : known) check_setting(*setting, setting->read(owner));
  // One that has a field would be ignored there, in silence.
  for (const auto& [name, value] : owner.settings) {
    Owner fresh;
    const auto found = std::ranges::find(known, name, &SettingDescription::name);
    if (found != known.end()) (*found)->write(fresh, value);
    require(!fresh.settings.empty(),
            "the map of settings cannot hold " + quote(name) + "; see apply_setting");
  }
}

void validate_threshold(const Problem& problem, const Kernel& kernel) {
  const double threshold = problem.constraint.within.value_or(0);
  require(!has_fixed_function(problem) && entry_of(problem.objective).follows_live_elements,
          "within needs medoids, or facility-location with no reference points");
  require(!problem.costs && problem.query.empty(),
          "within counts the rows that it keeps, so it takes no costs and no query");
  require(kernel.is_distance() || threshold >= 1e-30,
          "within must be a similarity above 0; for a distance, use the objective medoids");
  require(kernel.is_distance() || kernel.kind() == Kernel::Kind::dot || threshold <= 1,
          "within must be a similarity of at most 1; for a distance, use the objective medoids");
}

void validate_parts(const Problem& problem) {
  require(!problem.constraint.forest || !is_sampled(problem.objective),
          "influence chooses nodes, and a forest is made of edges");
  const ObjectiveEntry& objective = entry_of(problem.objective);
  validate_settings(problem.objective);
  if (objective.has_terms)
    std::ranges::for_each(problem.objective.terms, validate_settings<Objective>);
  const std::vector<PointSet> sets = point_sets_of(problem);
  for (const PointSet& set : sets) validate_points(set, sets.front());
  check_setting(relevance_setting(), format_setting(problem.relevance));
  if (objective.check != nullptr) objective.check(problem.objective);
  require(has_fixed_function(problem) || objective.follows_live_elements,
          formula_of(problem.objective) +
              " needs reference points; only select can take the elements themselves as those");
  validate_constraint(problem.constraint);
  validate_settings(problem.tuning);
  const AlgorithmEntry& algorithm = algorithm_of(problem);
  require(problem.epsilon >= limits::least_epsilon && problem.epsilon < algorithm.epsilon_bound,
          fmt::format("epsilon must be at least {} and, for {}, below {}", limits::least_epsilon,
                      algorithm.name, algorithm.epsilon_bound));
  require(problem.query.empty() || !Kernel(similarity_of(problem.objective)).is_distance(),
          "medoids take no query, which needs a similarity; give the rows scores");
  validate_filter(Filter::of(problem));
}

}  // namespace

bool has_user_code(const Problem& problem) {
  return is_user_code(problem.objective) || has_user_matroid(problem.constraint);
}

void validate_filter(Filter filter) {
  try {
    check_tags(filter.where);
    check_tags(filter.where_not);
  } catch (const Error& error) {
    require(false, fmt::format("in the filter, {}", error.what()));
  }
  for (const std::string& tag : filter.where) {
    if (std::ranges::count(filter.where_not, tag) == 0) continue;
    require(false, "no element can match, since where and where-not both have " + quote(tag));
  }
}

std::vector<std::vector<float>> one_point_for(const Problem& problem) {
  const std::vector<PointSet> sets = point_sets_of(problem);
  const std::size_t length = sets.empty() ? 0 : sets.front().points.front().size();
  return {std::vector<float>(std::max<std::size_t>(length, 1))};
}

void validate_for_select(const Problem& problem) {
  if (has_fixed_function(problem)) {
    validate_parts(problem);
  } else {
    Problem fixed = problem;
    fixed.objective.reference = one_point_for(problem);
    validate_parts(fixed);
  }
  if (problem.constraint.within)
    validate_threshold(problem, Kernel(similarity_of(problem.objective)));
}

}  // namespace dynsub::engine

void dynsub::validate_problem(const Problem& problem) {
  using namespace engine;
  validate_parts(problem);
  const Kernel kernel(similarity_of(problem.objective));
  if (problem.constraint.within) validate_threshold(problem, kernel);
  require(!problem.each_group || algorithm_of(problem).takes_any_update,
          "each-group needs an algorithm that takes updates in any order, and " +
              problem.algorithm + " does not");
  require(kernel.kind() != Kernel::Kind::precomputed,
          "only select takes a precomputed matrix, since a new row has no column in it");
}
