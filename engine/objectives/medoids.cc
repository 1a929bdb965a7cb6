// Minus the total distance from each live element to its nearest pick. That is facility location
// with minus the distance for a similarity, and algorithms/exemplars/ solves it. It has no form on
// reference points, and so no oracles.

#include "engine/base/lasting.h"
#include "engine/objectives/entry.h"

namespace dynsub::engine {
namespace {

const NamedSetting<Objective, std::string>& metric_setting() {
  static const auto& setting = *lasting(NamedSetting<Objective, std::string>(
      {.name = "metric",
       .placeholder = "NAME",
       .help = "the distance; only select takes a precomputed matrix",
       .choices = {"euclidean", "manhattan", "precomputed"}},
      "euclidean"));
  return setting;
}

}  // namespace

ObjectiveEntry medoids_entry() {
  return {.name = "medoids",
          .summary = "Minus the total distance from each live element to the nearest chosen one.",
          .payload = Payload::vector,
          .monotone = true,
          .settings = {metric_setting().entry()},
          .make = nullptr,
          .may_be_negative = true,
          .follows_live_elements = true,
          .similarity = [](const Objective& objective) {
            return Similarity{.name = metric_setting().of(objective)};
          }};
}

}  // namespace dynsub::engine
