#include "engine/algorithms/parts/completion.h"

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_set.h>

#include <algorithm>

#include "engine/base/ranked.h"

namespace dynsub::engine {
namespace {

GroupLimits missing_in(const Context& context, std::span<const Slot> chosen) {
  GroupLimits missing = context.problem.constraint.at_least;
  if (missing.empty()) return missing;
  const View& ground = context.ground;
  for (const Slot slot : chosen) {
    const auto found = missing.find(std::string(ground.names().text(ground.group(slot))));
    if (found != missing.end() && found->second > 0) --found->second;
  }
  std::erase_if(missing, [](const auto& entry) { return entry.second == 0; });
  return missing;
}

}  // namespace

void complete(const Context& context, std::span<const Slot> chosen, const CompletionPool& pool,
              absl::FunctionRef<double(Slot)> gain, absl::FunctionRef<void(Slot, double)> add) {
  const GroupLimits missing = missing_in(context, chosen);
  if (missing.empty()) return;
  const absl::flat_hash_set<Slot> members(chosen.begin(), chosen.end());
  for (auto [group, count] : missing) {
    const ByInsertion& candidates = context.group_candidates.of(group);
    const std::size_t most = count + std::min(pool.spares, candidates.size());
    absl::btree_set<Ranked> queue;
    for (auto entry = candidates.rbegin(); entry != candidates.rend() && queue.size() < most;
         ++entry) {
      const auto [sequence, slot] = *entry;
      if (!members.contains(slot) && !(pool.is_left_out && pool.is_left_out(slot)))
        queue.insert({gain(slot), sequence, slot});
    }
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
}

std::size_t count_missing(const Context& context, std::span<const Slot> chosen) {
  std::size_t count = 0;
  for (const auto& group : missing_in(context, chosen)) count += group.second;
  return count;
}

}  // namespace dynsub::engine
