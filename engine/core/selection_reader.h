#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/core.h"

namespace dynsub::engine {

/// Reads one selection, or one group's part of it, until the Core next changes. See
/// `SelectionHandle`, also for what the constructor throws.
class SelectionReader {
 public:
  explicit SelectionReader(const Core& core, std::string_view name = main_selection,
                           const std::optional<std::string>& group = std::nullopt);

  [[nodiscard]] Solution solution() const;
  /// With no certificate, however small it is. Says whether that made a difference.
  [[nodiscard]] Solution quick_solution(bool& lacks_certificate) const;
  [[nodiscard]] Solution certify(const Monitor& monitor) const;
  [[nodiscard]] RankedSelection ranking(const Monitor& monitor) const;
  [[nodiscard]] Assignments assignments(const Monitor& monitor) const;
  [[nodiscard]] Structure structure() const;
  [[nodiscard]] Explanation explain(std::string_view id, const Monitor& monitor) const;
  [[nodiscard]] std::vector<std::string> groups() const;
  [[nodiscard]] std::vector<Handle> picks() const;

  [[nodiscard]] const NamedSelection& selection() const { return selection_; }

 private:
  [[nodiscard]] std::vector<const Selector*> selectors() const;
  template <class Report>
  [[nodiscard]] Solution united(Report report) const;

  const NamedSelection& selection_;
  const Selector* only_ = nullptr;  // Null for all the groups together.
};

/// Throws `invalid_problem` unless the selection has `each_group`.
void require_groups(std::string_view name, bool each_group);

}  // namespace dynsub::engine
