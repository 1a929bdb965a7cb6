#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "dynsub/describe.h"
#include "engine/base/setting.h"
#include "engine/objectives/oracle.h"

namespace dynsub::engine {

/// What has prices in the bound of algorithms/bounds/descent.h, for an objective that is the sum
/// over such things of the best that a chosen element gives each.
enum class Priced { nothing, items, points };

/// All that the rest of the project knows of an objective. `ObjectiveDescription` explains the
/// first fields. A function that is left out says yes to everything.
struct ObjectiveEntry {
  std::string_view name;
  std::string_view summary;
  Payload payload;
  std::string_view demands{};
  bool monotone;
  bool takes_reference = false;
  SettingEntries<Objective> settings{};

  /// Null for an objective that is never a fixed function.
  std::unique_ptr<Oracles> (*make)(const OracleInputs&);

  /// Throws `invalid_problem` for what the ranges of the settings cannot say.
  void (*check)(const Objective&) = nullptr;
  /// Throws `invalid_update` unless the element meets the `demands`.
  void (*check_element)(const Objective&, const Element&) = nullptr;

  /// For settings under which the objective loses one of these properties.
  bool (*stays_monotone)(const Objective&) = nullptr;
  bool (*stays_submodular)(const Objective&) = nullptr;
  Priced priced = Priced::nothing;
  bool may_be_negative = false;
  bool is_user_code = false;
  /// Without reference points it has no oracles, and algorithms/exemplars/ takes the live elements.
  bool follows_live_elements = false;
  /// Its oracles know it only by samples, which algorithms/influence/ keeps.
  bool is_sampled = false;
  bool has_terms = false;  ///< Then table.h gathers the properties above from those.

  /// Is added to the revisions of the algorithms that run greedy on its oracles. Raise it when the
  /// oracles change how that proceeds.
  std::uint32_t greedy_revision = 0;
  /// For one that compares vectors by something other than `Objective::similarity`.
  Similarity (*similarity)(const Objective&) = nullptr;
  bool (*needs_chances)(const Objective&) = nullptr;  ///< Here, leaving it out says no.
};

}  // namespace dynsub::engine
