#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>

#include "engine/base/setting.h"
#include "engine/ground/view.h"

namespace dynsub::engine {

/// The live candidates of each group that has a minimum. A group that has fewer owes only those, so
/// the minimums *in force* follow these lists.
class GroupCandidates {
 public:
  explicit GroupCandidates(const GroupLimits& stated);

  [[nodiscard]] bool is_empty() const { return groups_.empty(); }

  /// For any element, while it is in the ground set.
  void add(const View& ground, Slot slot);
  void remove(const View& ground, Slot slot);

  [[nodiscard]] const ByInsertion& of(const std::string& group) const {
    return groups_.at(group).members;
  }

  /// Writes the minimums in force over those of the last call, and returns whether any differs.
  bool update(GroupLimits& minimums);

 private:
  struct Group {
    std::size_t stated = 0;
    ByInsertion members{};
  };

  [[nodiscard]] Group* group_of(const View& ground, Slot slot);

  std::map<std::string, Group, std::less<>> groups_;
  bool may_differ_ = true;
};

}  // namespace dynsub::engine
