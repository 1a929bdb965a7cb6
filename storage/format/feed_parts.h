#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/core/journal.h"

// What a checkpoint keeps for readers, and no state rests on.

namespace dynsub::storage {

/// See `Feed` and `StoreStatus`.
struct FeedHead {
  Sequence since = 0;
  std::uint64_t epoch = 0;
  Sequence last_break = 0;        ///< The update before it, or 0.
  Sequence last_moves = 0;        ///< The number of the last record of moves, or `since`.
  std::uint64_t until_picks = 0;  ///< A record of all the picks is due when `changes` reaches this.
  std::uint64_t changes = 0;
  std::uint64_t solves = 0;
  std::uint64_t checkpoints = 0;

  bool operator==(const FeedHead&) const = default;
};

/// Either the moves of some whole updates, or all the picks after one.
struct MoveRecord {
  Sequence previous = 0;  ///< For moves, the number of the record before, or `FeedHead::since`.
  std::vector<engine::Move> moves;
};

/// A `SelectionOverview`, without what follows from the problem.
struct SelectionSummary {
  std::string name;
  Solution solution;
  Structure structure;
  std::size_t chosen = 0;
  std::size_t groups = 0;

  bool operator==(const SelectionSummary&) const = default;
};

struct Summary {
  std::size_t elements = 0;
  bool lacks_certificate = false;  ///< See `Figures`.
  std::vector<SelectionSummary> selections{};

  bool operator==(const Summary&) const = default;
};

}  // namespace dynsub::storage
