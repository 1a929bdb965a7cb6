// The partition matroid: at most so many elements of each group.

#include <absl/container/flat_hash_map.h>

#include <limits>
#include <vector>

#include "engine/constraints/matroid.h"

namespace dynsub::engine {
namespace {

class Quotas final : public MatroidOracle {
 public:
  Quotas(const Constraint& constraint, const GroundSet& ground)
      : constraint_(constraint),
        ground_(ground),
        named_(constraint.quotas.begin(), constraint.quotas.end()) {}

  bool allows(Slot slot, std::size_t length) override {
    const std::size_t limit = quota(ground_.group(slot));
    if (limit == 0) return false;
    const auto found = positions_.find(ground_.group(slot));
    return found == positions_.end() || found->second.size() < limit ||
           found->second[limit - 1] >= length;
  }

  void push(Slot slot) override {
    positions_[ground_.group(slot)].push_back(groups_.size());
    groups_.push_back(ground_.group(slot));
  }

  void truncate(std::size_t length) override {
    for (; groups_.size() > length; groups_.pop_back()) {
      const auto found = positions_.find(groups_.back());
      found->second.pop_back();
      if (found->second.empty()) positions_.erase(found);
    }
  }

 private:
  [[nodiscard]] std::size_t quota(Name group) const {
    const auto named = named_.find(ground_.names().text(group));
    if (named != named_.end()) return named->second;
    return constraint_.per_group.value_or(std::numeric_limits<std::size_t>::max());
  }

  const Constraint& constraint_;
  const GroundSet& ground_;
  absl::flat_hash_map<std::string_view, std::size_t> named_;
  std::vector<Name> groups_;
  absl::flat_hash_map<Name, std::vector<std::size_t>> positions_;
};

}  // namespace

std::unique_ptr<MatroidOracle> make_quotas(const Constraint& constraint, const GroundSet& ground) {
  return std::make_unique<Quotas>(constraint, ground);
}

}  // namespace dynsub::engine
