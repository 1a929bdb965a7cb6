#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>

#include "dynsub/solution.h"

namespace dynsub::engine {

class Core;

/// Each selection as one caller last saw it. It is no part of the state, and outlives a reload.
class ChangeTracker {
 public:
  Changes take(const Core& core, const std::string& name, const std::optional<std::string>& group);

 private:
  struct Seen {
    std::map<Sequence, std::string> ids;  // By version.
    // The definition's number, its changes, and the collection's last version.
    std::tuple<Sequence, std::uint64_t, Sequence> counts;
  };

  std::map<std::pair<std::string, std::optional<std::string>>, Seen> seen_;
};

}  // namespace dynsub::engine
