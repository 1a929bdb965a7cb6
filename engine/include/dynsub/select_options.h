#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "dynsub/solution.h"

// What goes into and comes out of solving once, for <dynsub/select.h>, an engine and a store alike.

namespace dynsub {

/// Is called often during long work, on the caller's thread, with the stage of the work and how far
/// that is. It may throw to stop the work.
using StageProgress =
    std::function<void(std::string_view stage, std::size_t done, std::size_t total)>;

inline constexpr std::size_t default_cache_bytes = std::size_t{256} << 20U;

/// A sign that a call, though valid, will not do what its caller wants.
struct Note {
  std::string finding;    ///< For people, without a full stop.
  std::string setting{};  ///< The way out, if there is one: "objective", "gamma", "relevance",
  std::string value{};    ///< "reference" or "cheapest", and a value to try for the first three.
};

struct SelectOptions {
  /// The most memory for cached similarities.
  std::size_t cache_bytes = default_cache_bytes;
  StageProgress progress{};
  /// The most threads for comparing vectors. 0 is one for each core. No result depends on it.
  std::size_t threads = 0;
  /// Work that needs more is refused at the start. The machine's memory is a limit too.
  std::size_t memory_bytes = SIZE_MAX;
  /// Fill in `Selected::assignments`. The objective must have a similarity.
  bool assign = false;

  /// For facility location with no reference points: run greedy on all the elements, also if there
  /// are more than 5,000.
  bool exact = false;
  /// For coverage and facility location: prove a tight upper bound, also where that takes long.
  bool certify = false;

  /// Choose the shortest greedy prefix that has this share of the value of all the elements
  /// together. It is above 0 and at most 1, and the objective must be monotone.
  std::optional<double> until{};

  /// Fill in `Selected::random_value`.
  bool try_random = false;
  /// Is called on the caller's thread: before work that takes very long, and after a selection that
  /// looks useless.
  std::function<void(const Note&)> note{};

  /// With `until`, or under the constraint `within`: reach that with a small total of the elements'
  /// sizes, and not with few elements.
  bool cheapest = false;

  /// Only the elements with these ids take part, as if there were no others. An id that names no
  /// element is passed over.
  std::optional<std::vector<std::string>> among{};
};

struct Selected {
  Solution solution;
  /// Of `solution.ids`, among the elements that were given. For an engine or a store, they are
  /// among the elements that took part, the oldest first.
  std::vector<std::size_t> indices;
  std::vector<double> gains;                    ///< What each adds to those before it.
  Assignments assignments{};                    ///< Only if they were asked for.
  std::optional<double> value_of_everything{};  ///< Only with `until`.
  /// About what as many elements would be worth if they were chosen at random under the constraint.
  std::optional<double> random_value{};
};

}  // namespace dynsub
