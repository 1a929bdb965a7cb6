#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "dynsub/solution.h"

namespace dynsub::engine {

class Selector;

/// The selection as one caller last saw it. It is no part of the state, and outlives a reload.
class ChangeTracker {
 public:
  Changes take(const Selector& selector);

 private:
  std::map<Sequence, std::string> seen_;
  std::uint64_t changes_seen_ = 0;
};

}  // namespace dynsub::engine
