#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "engine/base/counters.h"
#include "engine/base/random.h"
#include "engine/base/resources.h"
#include "engine/constraints/group_candidates.h"
#include "engine/ground/collection.h"
#include "engine/objectives/relevance.h"
#include "engine/objectives/table.h"

namespace dynsub::engine {

/// What an algorithm works on. It outlives the algorithm, and never moves.
struct Context {
  explicit Context(Problem given, Resources allowed = {});

  [[nodiscard]] Random open_stream() { return {problem.seed, counters}; }

  void count_queries(std::size_t count = 1) {
    counters.queries += count;
    pacemaker.count(count);
  }

  /// Adds an element to the ground set, with its relevance in its score.
  Slot add(const Element& element, ItemList items, Sequence sequence) {
    const Slot slot = ground.add(element, items, sequence);
    if (relevance.matters()) ground.raise_score(slot, relevance.of(element.vector));
    if (!rolls.is_empty()) rolls.add(ground, slot);
    return slot;
  }
  Slot add(const Element& element, Sequence sequence) {
    return add(element, ground.items_of(element), sequence);
  }

  void remove(Slot slot) {
    if (!rolls.is_empty()) rolls.remove(ground, slot);
    ground.remove(slot);
  }

  /// Makes the problem's constraint the one that is in force: with the k of the counters, and with
  /// no minimum above what its group has. If it returns true, an algorithm must be made anew.
  bool update_constraint();

  /// The size limit, for an algorithm that requires one.
  [[nodiscard]] std::size_t k() const { return problem.constraint.k.value(); }

  /// Whether a gain can only fall as a set grows, and does not rise even by rounding. User code
  /// does not promise that. An invariant that rests on it is checked only where it holds.
  [[nodiscard]] bool gains_never_rise() const {
    return is_submodular(problem) && !is_user_code(problem.objective);
  }

  Problem problem;  ///< Only `update_constraint` changes it.
  const std::optional<std::size_t> stated_k = problem.constraint.k;
  const Resources resources;
  Pacemaker pacemaker{resources};
  const Relevance relevance{problem};
  /// For an algorithm to call during a requested solve, before it has changed anything.
  StageProgress progress;
  GroundSet ground;
  GroupCandidates rolls{problem.constraint.at_least};
  Counters counters;
  /// Work that is no query, such as an element joining a set. It is not saved, and decides nothing.
  std::uint64_t steps = 0;
  const std::unique_ptr<Oracles> oracles;  ///< Null unless the problem has a fixed function.
};

}  // namespace dynsub::engine
