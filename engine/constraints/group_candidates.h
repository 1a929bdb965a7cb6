#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "engine/base/setting.h"
#include "engine/ground/collection.h"

namespace dynsub::engine {

/// The live candidates of each group that has a minimum. A group that has fewer owes only those, so
/// the minimums *in force* follow the rolls.
class GroupCandidates {
 public:
  explicit GroupCandidates(const GroupLimits& stated);

  [[nodiscard]] bool is_empty() const { return rolls_.empty(); }

  /// For any element, while it is in the ground set.
  void add(const GroundSet& ground, Slot slot);
  void remove(const GroundSet& ground, Slot slot);

  [[nodiscard]] const ByInsertion& of(const std::string& group) const {
    return rolls_.at(group).members;
  }

  /// Writes the minimums in force over those of the last call, and returns whether any differs.
  bool update(GroupLimits& minimums);

 private:
  struct Roll {
    std::size_t stated = 0;
    ByInsertion members{};
  };

  [[nodiscard]] Roll* roll_of(const GroundSet& ground, Slot slot);

  std::map<std::string, Roll, std::less<>> rolls_;
  bool may_differ_ = true;
};

}  // namespace dynsub::engine
