#pragma once

#include <cstdint>

#include "dynsub/element.h"

namespace dynsub::engine {

/// What the updates so far add up to, whatever is selected.
struct LogCounters {
  Sequence sequence = 0;
  std::uint64_t history_hash = 0;
  std::uint64_t absent_deletions = 0;
  std::uint64_t dimensions = 0;  ///< The length of every vector; 0 until the first one.

  bool operator==(const LogCounters&) const = default;
};

/// The part of a selector's state that is the same for every algorithm, and outlives its revisions.
struct Counters {
  std::uint64_t queries = 0;
  std::uint64_t changes = 0;
  std::uint64_t streams = 0;  ///< Random streams opened.
  std::uint64_t draws = 0;    ///< Random numbers drawn, from all streams.
  std::uint64_t k = 0;  ///< The size limit that a solve has put in place of the problem's, or 0.

  bool operator==(const Counters&) const = default;
};

}  // namespace dynsub::engine
