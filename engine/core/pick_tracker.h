#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/algorithms/algorithm.h"
#include "engine/base/slot_set.h"
#include "engine/core/journal.h"

namespace dynsub::engine {

/// Follows one selector's picks for the journal. An update costs it only the picks that move,
/// unless the algorithm cannot list those.
class PickTracker {
 public:
  /// Between two updates. The context must outlive it.
  PickTracker(const Context& context, std::span<const Slot> selection,
              std::optional<std::string> group);

  void note_removal(Slot slot);
  /// For a change to a field that a solution shows.
  void note_edit(Slot slot);
  void note(const Moved& moved, const Algorithm& algorithm);

  /// Passes on all that it has heard since the last call.
  void write(Journal& journal, const std::string& name, const Algorithm& algorithm);

  [[nodiscard]] bool agrees_with(std::span<const Slot> selection) const;

 private:
  void toggle(Slot slot);

  const Context& context_;
  std::optional<std::string> group_;
  SlotSet picks_;
  Journal::Place place_;

  // Since the last `write`:
  std::vector<Slot> renewed_;    // They entered, or were edited.
  std::vector<Sequence> ended_;  // The identities of those that left.
  std::vector<std::string> entered_;
  std::vector<std::string> left_;
  bool has_other_picks_ = false;
};

}  // namespace dynsub::engine
