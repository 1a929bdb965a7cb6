#include "engine/objectives/table.h"

#include <algorithm>
#include <cmath>

#include "engine/base/floats.h"
#include "engine/base/lasting.h"
#include "engine/base/limits.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/objectives/formula.h"

namespace dynsub::engine {

ObjectiveEntry coverage_entry(), cut_entry(), facility_location_entry(), log_det_entry(),
    dpp_entry(), features_entry(), additive_entry(), probabilistic_coverage_entry(),
    saturated_coverage_entry(), graph_cut_entry(), medoids_entry(), influence_entry(),
    custom_objective_entry(), sum_entry();

namespace {

template <class Test>
bool any_term(const Objective& objective, Test test) {
  return std::ranges::any_of(terms_of(objective),
                             [&](const Objective& term) { return test(entry_of(term), term); });
}

// An unknown name is left for the validation to refuse.
bool is_known_to(bool ObjectiveEntry::*property, const Objective& objective) {
  const ObjectiveEntry* entry = find_objective(objective.name);
  return entry != nullptr && entry->*property;
}

void check_entries(std::span<const float> vector) {
  if (are_within(vector, -limits::largest_entry, limits::largest_entry)) return;
  for (std::size_t i = 0; i < vector.size(); ++i) {
    if (std::abs(vector[i]) <= limits::largest_entry) continue;
    refuse("entry {} of the vector is {}, beyond ±{}", i + 1, vector[i], limits::largest_entry);
  }
}

}  // namespace

std::span<const ObjectiveEntry> objective_table() {
  static const auto& table = *lasting(std::vector<ObjectiveEntry>{
      coverage_entry(), cut_entry(), facility_location_entry(), log_det_entry(), dpp_entry(),
      features_entry(), additive_entry(), probabilistic_coverage_entry(),
      saturated_coverage_entry(), graph_cut_entry(), medoids_entry(), influence_entry()});
  return table;
}

const ObjectiveEntry* find_objective(std::string_view name) {
  static const auto& others =
      *lasting(std::vector<ObjectiveEntry>{custom_objective_entry(), sum_entry()});
  for (const auto table : {objective_table(), std::span(others)}) {
    const auto found = std::ranges::find(table, name, &ObjectiveEntry::name);
    if (found != table.end()) return &*found;
  }
  return nullptr;
}

const ObjectiveEntry& entry_of(const Objective& objective) {
  if (const ObjectiveEntry* entry = find_objective(objective.name)) return *entry;
  const std::string cause = objective.name.empty() ? "no objective is given"
                                                   : "unknown objective " + quote(objective.name);
  throw Error(ErrorCode::invalid_problem,
              cause + "; the objectives are " + list_names(objective_table()));
}

std::span<const Objective> terms_of(const Objective& objective) {
  if (!objective.terms.empty() && is_known_to(&ObjectiveEntry::has_terms, objective))
    return objective.terms;
  return {&objective, 1};
}

// A reader of files makes one kind of element. Features can be items or a vector, so they yield.
Payload payload_of(const Objective& objective) {
  for (const Payload payload :
       {Payload::vector, Payload::items, Payload::arcs, Payload::features, Payload::anything}) {
    const auto reads = [&](const ObjectiveEntry& entry, auto&) { return entry.payload == payload; };
    if (any_term(objective, reads)) return payload;
  }
  return Payload::nothing;
}

bool is_monotone(const Objective& objective) {
  return !any_term(objective, [](const ObjectiveEntry& entry, const Objective& term) {
    return !entry.monotone || (entry.stays_monotone != nullptr && !entry.stays_monotone(term));
  });
}

bool is_user_code(const Objective& objective) {
  return any_term(objective, [](const ObjectiveEntry& entry, auto&) { return entry.is_user_code; });
}

bool is_sampled(const Objective& objective) {
  return is_known_to(&ObjectiveEntry::is_sampled, objective);
}

bool takes_reference(const Objective& objective) {
  return std::ranges::any_of(terms_of(objective), [&](const Objective& term) {
    return is_known_to(&ObjectiveEntry::takes_reference, term) &&
           (&term == &objective || term.reference.empty());
  });
}

Similarity similarity_of(const Objective& objective) {
  for (const Objective& term : terms_of(objective)) {
    const ObjectiveEntry* entry = find_objective(term.name);
    if (entry == nullptr || entry->payload != Payload::vector) continue;
    return entry->similarity != nullptr ? entry->similarity(term) : term.similarity;
  }
  return cosine();
}

void check_payload(const ObjectiveEntry& entry, const Objective& objective,
                   const Element& element) {
  if (entry.payload == Payload::vector && element.vector.empty()) {
    require_vector(element, fmt::format("the objective {}", entry.name));
  }
  if (entry.payload == Payload::vector || entry.payload == Payload::features)
    check_entries(element.vector);
  if (entry.check_element != nullptr) entry.check_element(objective, element);
}

void require_vector(const Element& element, std::string_view user) {
  if (element.vector.empty())
    refuse(Reason::no_vector, "{} has no vector, which {} needs", quote(element.id), user);
  check_entries(element.vector);
}

std::span<const std::vector<float>> reference_of(const Problem& problem) {
  if (!takes_reference(problem.objective)) return {};
  return problem.objective.reference;
}

std::vector<PointSet> point_sets_of(const Problem& problem) {
  std::vector<PointSet> sets{{"reference", "reference point", reference_of(problem)}};
  const auto terms = terms_of(problem.objective);
  for (std::size_t i = 0; i < terms.size() && terms.data() != &problem.objective; ++i) {
    if (!takes_reference(terms[i])) continue;
    sets.push_back({fmt::format("{}.reference", i + 1), "reference point", terms[i].reference});
  }
  sets.push_back({"query", "query vector", problem.query});
  std::erase_if(sets, [](const PointSet& set) { return set.points.empty(); });
  return sets;
}

bool has_fixed_function(const Problem& problem) {
  const ObjectiveEntry* entry = find_objective(problem.objective.name);
  if (entry != nullptr && entry->make == nullptr) return false;
  return !problem.objective.reference.empty() || !takes_reference(problem.objective);
}

void require_fixed_function(const Problem& problem, std::string_view user) {
  require(
      (has_fixed_function(problem) && !is_sampled(problem.objective)) ||
          takes_reference(problem.objective),
      fmt::format("{} needs a function that stays as it is, and {} changes as elements come and go",
                  user, problem.objective.name));
  require(has_fixed_function(problem),
          fmt::format("{} needs reference points for {}: without them the function changes as "
                      "elements come and go, and the papers' ratios do not apply",
                      user, formula_of(problem.objective)));
}

bool is_monotone(const Problem& problem) {
  return !problem.costs && is_monotone(problem.objective);
}

bool may_be_negative(const Problem& problem) {
  return problem.costs || any_term(problem.objective, [](const ObjectiveEntry& entry, auto&) {
           return entry.may_be_negative;
         });
}

bool is_submodular(const Problem& problem) {
  return !any_term(problem.objective, [](const ObjectiveEntry& entry, const Objective& term) {
    return entry.stays_submodular != nullptr && !entry.stays_submodular(term);
  });
}

}  // namespace dynsub::engine
