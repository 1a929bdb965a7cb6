#pragma once

#include <memory>
#include <optional>
#include <span>

#include "dynsub/problem.h"
#include "engine/algorithms/amendment.h"
#include "engine/base/random.h"
#include "engine/base/resources.h"
#include "engine/constraints/budget.h"
#include "engine/constraints/group_candidates.h"
#include "engine/ground/editor.h"
#include "engine/ground/view.h"
#include "engine/objectives/oracle.h"
#include "engine/objectives/relevance.h"
#include "engine/objectives/table.h"

namespace dynsub::engine {

/// One problem on a view of a collection: all that an algorithm works on. It outlives the
/// algorithm, and never moves. The view starts empty.
class Context {
  std::unique_ptr<Problem> own_problem_;  // First, since `problem` refers to it.

 public:
  Context(const Collection& collection, Problem given, Resources allowed = {});
  /// For one group among many, whose k never changes. It copies the problem only if that has
  /// minimums, so the problem must outlive it.
  Context(const Collection& collection, const Problem* of_all_groups, Resources allowed);

  /// Its singleton value is 0 until that is set.
  Slot add(Handle handle);
  /// Adds these, and updates the constraint.
  void add_all(std::span<const Handle> handles);
  void remove(Slot slot);
  [[nodiscard]] Amendment describe(Slot slot, const Edit& edit) const;
  /// These come before and after an edit.
  void unindex(Slot slot);
  void reindex(Slot slot, bool rescores);

  /// Makes the problem's constraint the one that is in force: with the k of the counters, and with
  /// no minimum above what its group has. If it returns true, an algorithm must be made anew.
  bool update_constraint();

  /// The element's own, with its relevance to the problem's query.
  [[nodiscard]] double score(Slot slot) const { return values_[index(slot)].score; }
  /// As a point to be stood for.
  [[nodiscard]] double weight(Slot slot) const {
    return ground.field<&Element::weight>(slot).value_or(1);
  }
  /// The objective's value on the element alone, which is asked once and kept. 0 for a free slot.
  [[nodiscard]] double singleton(Slot slot) const { return values_[index(slot)].singleton; }
  void set_singleton(Slot slot, double value) { values_[index(slot)].singleton = value; }

  /// What the element takes of the constraint, and a gain for each unit of that.
  [[nodiscard]] double cost(Slot slot) const {
    return knapsack ? knapsack->cost(ground.size_of(slot)) : 1;
  }
  [[nodiscard]] double rate(Slot slot, double gain) const {
    return knapsack ? knapsack->rate(gain, ground.size_of(slot)) : gain;
  }
  [[nodiscard]] bool is_too_large(Slot slot) const {
    return knapsack && ground.size_of(slot) > knapsack->budget;
  }

  /// The size limit, for an algorithm that requires one.
  [[nodiscard]] std::size_t k() const { return problem.constraint.k.value(); }
  /// No element so far has a higher identity, and every later one will.
  [[nodiscard]] Sequence now() const { return ground.collection().log.last_identity(); }
  [[nodiscard]] Random open_stream() { return {problem.seed, counters}; }
  void count_queries(std::size_t count = 1) {
    counters.queries += count;
    monitor.count(count);
  }

  /// Whether a gain can only fall as a set grows, and does not rise even by rounding. User code
  /// does not promise that. An invariant that rests on it is checked only where it holds.
  [[nodiscard]] bool gains_never_rise() const {
    return is_submodular(problem) && !is_user_code(problem.objective);
  }

  const Problem& problem;            ///< Only `update_constraint` changes it,
  std::optional<Knapsack> knapsack;  ///< and this, which is there under a budget.
  const Resources resources;
  Monitor monitor = resources.monitor;
  View ground;
  GroupCandidates group_candidates{problem.constraint.at_least};
  Counters counters;
  /// For `select`: the vectors, by handle, if they are sparse. The collection then has none.
  const Rows* sparse_rows = nullptr;
  /// An element that an algorithm is told to erase only because it is amended. It comes back at
  /// once, so that is no change of the selection.
  Slot returning = no_slot;
  /// Work that is no query, such as an element joining a set. It is not saved, and decides nothing.
  std::uint64_t steps = 0;
  std::uint64_t solves = 0;   ///< Those from scratch that were begun. The same goes for it,
  std::uint64_t sampled = 0;  ///< and for the nodes of the samples that were drawn.
  const std::unique_ptr<Oracles> oracles;  ///< Null unless the problem has a fixed function.

 private:
  struct Values {
    double score = 0;
    double singleton = 0;
  };

  Context(const Collection& collection, std::unique_ptr<Problem> own, const Problem* shared,
          Resources allowed);
  void rescore(Slot slot);

  const Parts read_parts_;
  const std::optional<std::size_t> stated_k_ = problem.constraint.k;
  Relevance relevance_{problem};
  GrowingTable<Values> values_;  // By slot.
};

}  // namespace dynsub::engine
