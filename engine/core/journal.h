#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "dynsub/solution.h"
#include "engine/core/report.h"

namespace dynsub::engine {

/// An entry of the feed. Those that begin or end a selection may have no ids.
struct Move : FeedEntry {
  enum class Event : std::uint8_t { none, defined, defined_by_groups, dropped };

  Event event = Event::none;

  bool operator==(const Move&) const = default;
};

/// What a Core's updates have done to its selections, for an owner who takes that away. It is no
/// part of the state.
class Journal {
 public:
  /// A selector that has had an update.
  struct Touch {
    std::string name;
    std::optional<std::string> group;
    /// In order, each pick that is new or has changed, and the identity of each that has gone.
    std::vector<std::variant<Pick, Sequence>> steps{};
    bool has_other_picks = false;  ///< In ways that those do not say.
    bool is_redefined = false;     ///< Or dropped. Then this is about all its groups.
  };

  /// Where a selector's `Touch` is, so that it gets only one.
  struct Place {
    std::uint64_t round = 0;
    std::size_t index = 0;
  };

  void add(Move move);
  /// Puts the update's moves in order, with at most one for each selection and group.
  void end_update() {
    if (open_ > 0) settle();
  }

  Touch& touch(Place& place, const std::string& name, const std::optional<std::string>& group);
  void note_definition(const std::string& name);
  [[nodiscard]] const std::vector<Touch>& touches() const { return touches_; }
  void forget_touches();

  std::vector<Move> moves;
  std::uint64_t changes = 0;  ///< The ids in all the moves so far.
  std::uint64_t solves = 0;
  std::uint64_t sampled = 0;

 private:
  void settle();

  std::size_t open_ = 0;  // The moves of this update.
  std::vector<Touch> touches_;
  std::uint64_t round_ = 1;
};

}  // namespace dynsub::engine
