#pragma once

#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "dynsub/problem.h"

// What the objectives and the algorithms say of themselves, for a program that builds its flags or
// its forms from that. The views last as long as the program.

namespace dynsub {

struct SettingDescription {
  enum class Kind { flag, count, number, text };

  std::string_view name{};
  std::string_view placeholder{};  ///< What stands for the value in `help`, such as "X".
  std::string_view help{};

  // The range of a count or a number.
  double least = std::numeric_limits<double>::lowest();
  double most = std::numeric_limits<double>::max();
  bool excludes_most = false;
  /// The values that a text may have. If there are none, it may have any.
  std::vector<std::string_view> choices{};

  Kind kind = Kind::text;
  std::string default_value{};  ///< As `apply_setting` takes it. Empty if there is none.
};

/// What an objective reads of an element, besides its score.
enum class Payload {
  nothing,
  items,
  arcs,      ///< Items that are the ids of elements.
  vector,    ///< Such an objective has a similarity.
  features,  ///< Its items, its vector, or both.
  anything,
};

constexpr bool reads_only_items(Payload payload) {
  return payload == Payload::items || payload == Payload::arcs;
}

struct ObjectiveDescription {
  std::string_view name;
  std::string_view summary;
  Payload payload = Payload::anything;
  std::string_view demands;  ///< What else must hold of an element, if anything.
  bool monotone = false;     ///< As long as no score is negative.
  /// It reads `Objective::reference`, and takes the live elements if that is empty.
  bool takes_reference = false;
  std::vector<SettingDescription> settings;
  /// Only `select` can take the elements as its reference points.
  bool needs_reference = false;
  /// It has no reference points, and its picks stand for the live elements.
  bool stands_for_live_elements = false;
  /// How it compares vectors, if it does. For medoids the name is the metric's.
  Similarity similarity{};
  bool can_certify = false;    ///< `SelectOptions::certify` tightens its bound.
  bool needs_chances = false;  ///< The weights of its arcs are chances, so a graph must give them.
};

struct AlgorithmDescription {
  std::string_view name;
  std::string_view summary;
  bool solves_on_request = false;  ///< It takes the update `Solve`.
  bool needs_reference = true;     ///< An objective that takes reference points must be given some.
  std::vector<SettingDescription> settings;
};

/// All that can be chosen by name alone.
[[nodiscard]] std::vector<ObjectiveDescription> objectives();
[[nodiscard]] std::vector<AlgorithmDescription> algorithms();

/// Both throw `invalid_problem` for an unknown name. A custom objective and a sum have one too.
[[nodiscard]] ObjectiveDescription describe(const Objective& objective);
[[nodiscard]] AlgorithmDescription describe_algorithm(std::string_view name);

}  // namespace dynsub
