#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "dynsub/custom.h"

namespace dynsub {

/// How alike two vectors are.
struct Similarity {
  std::string name = "cosine";
  std::optional<double> gamma{};
};

/// 0 if either vector is zero.
inline Similarity cosine() { return {.name = "cosine"}; }
inline Similarity dot() { return {.name = "dot"}; }
/// exp(−gamma ‖x − y‖²). By default gamma is 1 over the length of the vectors.
inline Similarity rbf(std::optional<double> gamma = std::nullopt) {
  return {.name = "rbf", .gamma = gamma};
}

/// The set function to maximize. Make one with the functions below. It ignores the fields that
/// belong to another.
struct Objective {
  std::string name{};
  Similarity similarity{};
  std::vector<std::vector<float>> reference{};
  double noise = 1;
  double scale = 10;
  /// `dpp` as ln(1 + det) − ln 2, which is not submodular, and so has no guarantee and no bound.
  bool plus_one = false;
  std::string concave = "sqrt";
  CustomObjective custom{};
  /// The settings that have no field above. See `apply_setting`.
  std::map<std::string, std::string> settings{};
  /// Of a sum, with a weight for each term.
  std::vector<Objective> terms{};
  std::vector<double> weights{};
};

/// The sum over items of the largest weight that a chosen element gives the item.
inline Objective coverage() { return {.name = "coverage"}; }

/// The expected number of covered items, where a weight is the chance that an element covers one.
inline Objective probabilistic_coverage() { return {.name = "probabilistic-coverage"}; }

/// The weight from chosen elements to the ids in their items that are not chosen. Not monotone.
inline Objective cut() { return {.name = "cut"}; }

/// The expected number of live nodes that an independent cascade reaches from the chosen ones. A
/// node's items are the heads of its arcs. An arc's chance is 1 over its head's in-degree
/// ("weighted"), its weight ("given"), or one `chance` for all. The value is an estimate, from
/// enough samples to be within the share `error` of the truth.
Objective influence(const std::string& cascade = "weighted", double error = 0.03);
Objective influence(double chance, double error = 0.03);

/// The chosen elements' scores alone.
inline Objective additive() { return {.name = "additive"}; }

/// The sum over the reference points of the best similarity to a chosen vector, or 0 if that is
/// more. With no reference points, every live element is one.
inline Objective facility_location(std::vector<std::vector<float>> reference = {},
                                   Similarity similarity = cosine()) {
  return {.name = "facility-location",
          .similarity = std::move(similarity),
          .reference = std::move(reference)};
}

/// Minus the total distance from each live element to the nearest chosen or given one, by the
/// metric "euclidean" or "manhattan". `select` also takes "precomputed", under which the vectors
/// are the rows of a symmetric matrix of distances.
inline Objective medoids(const std::string& metric = "euclidean") {
  return {.name = "medoids", .settings = {{"metric", metric}}};
}

// These two need reference points, except in `select`, where all the elements can be those.

/// The sum over the reference points of their total similarity to the chosen vectors, up to `alpha`
/// times their total similarity to the reference points.
Objective saturated_coverage(std::vector<std::vector<float>> reference = {},
                             Similarity similarity = cosine(), double alpha = 0.1);

/// `lambda` times the chosen vectors' total similarity to the reference points, less their total
/// similarity to themselves. Not monotone, and it may be negative.
Objective graph_cut(std::vector<std::vector<float>> reference = {},
                    Similarity similarity = cosine(), double lambda = 2);

/// ln det(I + K / noise), where K holds the similarities between the chosen vectors.
inline Objective log_det(Similarity similarity = cosine(), double noise = Objective().noise) {
  return {.name = "log-det", .similarity = std::move(similarity), .noise = noise};
}

/// ln det(scale · K). Not monotone, and it may be negative.
inline Objective dpp(Similarity similarity = cosine(), double scale = Objective().scale) {
  return {.name = "dpp", .similarity = std::move(similarity), .scale = scale};
}

/// The sum over features of "sqrt" or "log1p" of the chosen elements' total. The features are the
/// positions of `vector` and the names of `items`, and their values are not negative.
inline Objective features(std::string concave = "sqrt") {
  return {.name = "features", .concave = std::move(concave)};
}

inline Objective custom_objective(CustomObjective custom) {
  return {.name = "custom", .custom = std::move(custom)};
}

/// A sum with weights that are not negative: `sum_of({{2, coverage()}, {0.5, features()}})`. Its
/// own `reference` serves the terms that take reference points and have none.
Objective sum_of(const std::vector<std::pair<double, Objective>>& terms);

/// Which sets may be chosen. `k` combines with any one kind of the others, and minimums with
/// quotas.
struct Constraint {
  /// The most elements in all.
  std::optional<std::size_t> k{};
  /// The most elements of each group that `quotas` does not name.
  std::optional<std::size_t> per_group{};
  /// The most elements of each named group.
  std::map<std::string, std::size_t> quotas{};
  /// The chosen elements' `ends` form no cycle.
  bool forest = false;
  CustomMatroid matroid{};
  /// The most that the chosen elements' sizes add up to.
  std::optional<double> budget{};
  /// The fewest elements of each named group, or all that it has. These need `k`.
  std::map<std::string, std::size_t> at_least{};
  /// In place of all of those, for facility location over the live elements or for medoids: choose
  /// few elements, such that every live one has a chosen or given one with at least this
  /// similarity, or within this distance. The value is minus their number.
  std::optional<double> within{};
};

inline Constraint at_most(std::size_t k) { return {.k = k}; }
inline Constraint per_group(std::size_t limit, std::optional<std::size_t> k = std::nullopt) {
  return {.k = k, .per_group = limit};
}
inline Constraint forest(std::optional<std::size_t> k = std::nullopt) {
  return {.k = k, .forest = true};
}
inline Constraint custom_matroid(CustomMatroid matroid,
                                 std::optional<std::size_t> k = std::nullopt) {
  return {.k = k, .matroid = std::move(matroid)};
}
inline Constraint within_budget(double budget, std::optional<std::size_t> k = std::nullopt) {
  return {.k = k, .budget = budget};
}
inline Constraint within(double threshold) { return {.within = threshold}; }
inline Constraint unconstrained() { return {}; }

/// Settings that each concern one algorithm. The others ignore them.
struct Tuning {
  /// `auto`: the share of the value that it may give up for fewer changes and less work.
  double tolerance = 0.01;
  /// `buckets`: how many random orders Peeling samples to size a batch.
  std::size_t peeling_orders = 10;
  /// `sqrt-sampling`: run about log n independent copies, and drop those that overspend.
  bool independent_copies = false;
  /// `non-monotone`: the thresholding algorithm, "leveling" or "recursive-sampling".
  std::string base = "leveling";
  /// `non-monotone`: how the first solution is thinned, "double-greedy" or "uniform".
  std::string subset = "double-greedy";
  /// The settings that have no field above. See `apply_setting`.
  std::map<std::string, std::string> settings{};
};

/// With the updates, this decides every result. A store keeps it for good.
struct Problem {
  Objective objective{};
  Constraint constraint{};
  /// Allows negative scores, which make any objective non-monotone.
  bool costs = false;
  std::string algorithm = "auto";
  /// The spacing of the guesses of the optimum. Smaller is closer to the proven ratio, and slower.
  double epsilon = 0.15;
  std::uint64_t seed = 0;
  Tuning tuning{};
  /// Each chosen element adds `relevance` times its best similarity to one of these vectors, or 0
  /// if that is more. The similarity is the objective's, or the cosine if it has none.
  std::vector<std::vector<float>> query{};
  double relevance = 1;
  /// The problem is about the elements that have every tag of `where` and none of `where_not`, as
  /// if there were no others.
  std::vector<std::string> where{};
  std::vector<std::string> where_not{};
  /// Each group has a selection of its own, under the whole constraint. Every element then needs a
  /// group. Together they are reported as the union of the picks and the sum of the values.
  bool each_group = false;
};

/// The name of the selection that an engine or a store begins with. A call that names no selection
/// is about this one.
inline constexpr const char* main_selection = "main";

}  // namespace dynsub
