#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dynsub/problem.h"
#include "engine/objectives/entry.h"

namespace dynsub::engine {

/// The objectives that can be chosen by name alone.
[[nodiscard]] std::span<const ObjectiveEntry> objective_table();

/// One of those, the custom one or the sum, or null.
[[nodiscard]] const ObjectiveEntry* find_objective(std::string_view name);
/// The same, but it throws `invalid_problem`.
[[nodiscard]] const ObjectiveEntry& entry_of(const Objective& objective);

/// The terms of a sum. Any other objective is its own only term.
[[nodiscard]] std::span<const Objective> terms_of(const Objective& objective);

// What an entry says, gathered over the terms.
[[nodiscard]] Payload payload_of(const Objective& objective);
[[nodiscard]] bool is_monotone(const Objective& objective);
[[nodiscard]] bool is_user_code(const Objective& objective);
[[nodiscard]] bool is_sampled(const Objective& objective);
/// Whether it reads `reference`. A sum does that for the terms that have none of their own.
[[nodiscard]] bool takes_reference(const Objective& objective);
/// That of the first term that has one, or else the cosine.
[[nodiscard]] Similarity similarity_of(const Objective& objective);

/// Throws `invalid_update` unless the element has what the objective reads.
void check_payload(const ObjectiveEntry& entry, const Objective& objective, const Element& element);
/// Throws `invalid_update` unless it has a vector that can be compared. `user` is what needs one.
void require_vector(const Element& element, std::string_view user);

/// The reference points if the objective reads them, and otherwise none.
[[nodiscard]] std::span<const std::vector<float>> reference_of(const Problem& problem);

/// Vectors that are part of a problem.
struct PointSet {
  std::string name;  ///< Like that of a setting.
  std::string noun;  ///< For one of them: "reference point".
  std::span<const std::vector<float>> points;
};
/// All that the problem reads and that are not empty.
[[nodiscard]] std::vector<PointSet> point_sets_of(const Problem& problem);

/// An objective that lacks its reference points has not: its function changes with the elements.
[[nodiscard]] bool has_fixed_function(const Problem& problem);
/// Throws `invalid_problem` unless it has, and not only between two updates, as a sampled one.
/// `user` is what needs one.
void require_fixed_function(const Problem& problem, std::string_view user);

// These two count the scores in.
[[nodiscard]] bool is_monotone(const Problem& problem);
[[nodiscard]] bool may_be_negative(const Problem& problem);

[[nodiscard]] bool is_submodular(const Problem& problem);

}  // namespace dynsub::engine
