#pragma once

#include <span>
#include <vector>

#include "dynsub/select.h"
#include "engine/ground/collection.h"

namespace dynsub::engine {

/// The elements that `select` chooses from, oldest first. `Selected::indices` are places here.
struct Candidates {
  const Collection& collection;
  std::span<const Handle> handles;
  const Rows* sparse_rows = nullptr;  ///< See `Context`.

  /// Whether one of them has this optional field.
  template <auto Member>
  [[nodiscard]] bool has_any() const {
    return std::ranges::any_of(
        handles, [&](Handle handle) { return collection.field<Member>(handle).has_value(); });
  }
};

/// Whether the problem's picks stand for the elements themselves, with no oracle.
[[nodiscard]] bool has_exemplars(const Problem& problem);
/// Whether solving it copies the elements' vectors, to be its reference points.
[[nodiscard]] bool makes_reference(const Problem& problem, const SelectOptions& options);

/// A one-off selector: the problem's context on a view, which is solved once and keeps no
/// algorithm. The problem and the options are valid, and the elements suit them. It ignores the
/// problem's filter and groups.
[[nodiscard]] Selected solve_once(Problem problem, const Candidates& candidates,
                                  const SelectOptions& options);

}  // namespace dynsub::engine
