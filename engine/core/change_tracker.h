#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "dynsub/solution.h"

namespace dynsub::engine {

class Selector;

/// The selection as one caller last saw it. It is no part of the state, and outlives a reload.
class ChangeTracker {
 public:
  Changes take(const Selector& selector);

 private:
  std::map<Sequence, std::string> seen_;            // By version.
  std::pair<std::uint64_t, Sequence> seen_counts_;  // The changes, and the last version.
};

}  // namespace dynsub::engine
