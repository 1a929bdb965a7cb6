#include "engine/algorithms/parts/completion.h"

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <algorithm>

#include "engine/base/ranked.h"
#include "engine/constraints/entry.h"

namespace dynsub::engine {
namespace {

GroupLimits missing_in(const Context& context, std::span<const Slot> chosen) {
  GroupLimits missing;
  if (!has_minimums(context.problem.constraint)) return missing;
  absl::flat_hash_map<Name, std::size_t> counts;
  for (const Slot slot : chosen) ++counts[context.ground.group(slot)];
  for (const auto& [group, least] : context.problem.constraint.at_least) {
    const std::size_t count = least == 0 ? 0 : counts[context.ground.names().find(group)];
    if (count < least) missing.emplace(group, least - count);
  }
  return missing;
}

}  // namespace

void take_greedily(const Context& context, std::span<const Slot> slots, std::size_t count,
                   absl::FunctionRef<double(Slot)> gain,
                   absl::FunctionRef<void(Slot, double)> add) {
  absl::btree_set<Ranked> queue;
  for (const Slot slot : slots) queue.insert({gain(slot), context.ground.sequence(slot), slot});
  for (bool is_current = true; count > 0 && !queue.empty(); is_current = false) {
    Ranked first = queue.extract(queue.begin()).value();
    if (!is_current) first.gain = gain(first.slot);
    if (!queue.empty() && *queue.begin() < first) {
      queue.insert(first);
    } else {
      add(first.slot, first.gain);
      --count;
    }
  }
}

void complete(const Context& context, std::span<const Slot> chosen, const CompletionPool& pool,
              absl::FunctionRef<double(Slot)> gain, absl::FunctionRef<void(Slot, double)> add) {
  const GroupLimits missing = missing_in(context, chosen);
  if (missing.empty()) return;
  const absl::flat_hash_set<Slot> members(chosen.begin(), chosen.end());
  for (auto [group, count] : missing) {
    const ByInsertion& candidates = context.group_candidates.of(group);
    const std::size_t most = count + std::min(pool.spares, candidates.size());
    std::vector<Slot> slots;
    for (auto entry = candidates.rbegin(); entry != candidates.rend() && slots.size() < most;
         ++entry) {
      const Slot slot = entry->second;
      if (!members.contains(slot) && !(pool.is_left_out && pool.is_left_out(slot)))
        slots.push_back(slot);
    }
    take_greedily(context, slots, count, gain, add);
  }
}

std::size_t count_missing(const Context& context, std::span<const Slot> chosen) {
  std::size_t count = 0;
  for (const auto& group : missing_in(context, chosen)) count += group.second;
  return count;
}

}  // namespace dynsub::engine
