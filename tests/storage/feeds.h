#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "dynsub/store.h"
#include "tests/support/selections.h"

// The feed of changes, from its definition: the differences between successive selections.

namespace dynsub::test {

/// By name and group. It has no empty sets.
using PickSets =
    std::map<std::pair<std::string, std::optional<std::string>>, std::set<std::string>>;

/// Those after each number of updates, from an engine in memory.
std::vector<PickSets> picks_uninterrupted(const Problem& problem,
                                          const std::vector<AnyUpdate>& stream);

/// Whether the feed has just the differences of `truth` after update `since`.
bool is_true_feed(const Feed& feed, Sequence since, const std::vector<PickSets>& truth);

/// A consumer that keeps a copy of the selections.
struct Mirror {
  void apply(const Feed& feed);

  PickSets picks;
  Sequence sequence = 0;
  std::optional<std::uint64_t> epoch;
};

}  // namespace dynsub::test
