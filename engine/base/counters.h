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

  Sequence first_edit = 0;  ///< The first update of a kind that came with format 4, or 0.

  /// Gives the next update its number.
  void count(bool is_edit) {
    ++sequence;
    if (first_edit == 0 && is_edit) first_edit = sequence;
  }

  /// An element's *identity* is the number of the update that brought it. A link may bring two, so
  /// from the first edit on each update has two identities, which are above all the earlier ones.
  [[nodiscard]] Sequence identity(Sequence update, bool is_second = false) const {
    if (first_edit == 0 || update < first_edit) return update;
    return first_doubled + 2 * update + (is_second ? 1 : 0);
  }
  [[nodiscard]] Sequence last_identity() const { return identity(sequence, /*is_second=*/true); }
  [[nodiscard]] static Sequence update_of(Sequence identity) {
    return identity < first_doubled ? identity : (identity - first_doubled) / 2;
  }
  static constexpr Sequence first_doubled = Sequence{1} << 62U;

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
