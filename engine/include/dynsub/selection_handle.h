#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "dynsub/explanation.h"
#include "dynsub/problem.h"
#include "dynsub/select_options.h"
#include "dynsub/solution.h"

namespace dynsub {

namespace engine {
class ChangeTracker;
class Core;
}  // namespace engine

/// Refers by name to one selection of an engine or a store, or to one group's part of it. The
/// engine or the store must outlive it, and must not be moved meanwhile.
///
/// Each call throws `invalid_problem` if there is no such selection just then, or if a group is
/// named and the problem lacks `each_group`. A group that has no elements has an empty selection.
class SelectionHandle {
 public:
  /// See `Engine` for these. Under `each_group`, the groups come in the order of their names.
  [[nodiscard]] Solution solution() const;
  [[nodiscard]] RankedSelection ranking(const StageProgress& progress = {}) const;
  [[nodiscard]] Solution certify(const StageProgress& progress = {}) const;
  [[nodiscard]] Assignments assignments(const StageProgress& progress = {}) const;
  [[nodiscard]] Structure structure() const;
  /// Under `each_group` it is about the element's own group, whichever one this handle names.
  [[nodiscard]] Explanation explain(std::string_view id, const StageProgress& progress = {}) const;
  /// Since the previous call for this name and group, through any handle.
  Changes take_changes();

  /// As it was last defined.
  [[nodiscard]] Problem problem() const;
  /// Under `each_group`, those that have elements.
  [[nodiscard]] std::vector<std::string> groups() const;

 private:
  friend class Engine;
  friend class Store;

  using Use = std::function<void(const engine::Core&, engine::ChangeTracker&)>;
  using WithState = std::function<void(const Use&)>;
  using ReadSolution =
      std::function<Solution(const std::string& name, const std::optional<std::string>& group)>;

  SelectionHandle(WithState with_state, std::string name, std::optional<std::string> group,
                  ReadSolution read_published = {})
      : with_state_(std::move(with_state)),
        read_published_(std::move(read_published)),
        name_(std::move(name)),
        group_(std::move(group)) {}

  template <class Read>
  auto read(Read from_selection) const;

  WithState with_state_;
  ReadSolution read_published_;
  std::string name_;
  std::optional<std::string> group_;
};

}  // namespace dynsub
