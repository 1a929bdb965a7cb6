#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "dynsub/solution.h"
#include "engine/algorithms/context.h"
#include "engine/algorithms/influence/estimate.h"

namespace dynsub::engine {

/// What an algorithm says of its selection, taking f to be submodular and never negative.
struct Claims {
  double value = 0;
  std::optional<double> upper_bound;
  std::optional<double> guarantee;
  bool is_maximal = false;  ///< No allowed element would add value.
  bool is_guarantee_expected = false;
  std::optional<Estimate> estimate{};  ///< See `Algorithm`.

  /// Takes an upper bound, and the ratio that it shows.
  void certify(double bound);
};

/// What one chosen element adds to a solution.
struct Pick {
  Pick(const Context& context, Slot slot, std::uint64_t precedence);

  std::string id;
  Sequence identity;
  double score;
  double size;
  std::uint64_t precedence;  ///< See `Algorithm`.
};
using Picks = std::vector<Pick>;

/// The rest of what a selector adds to a solution.
struct Figures {
  Figures() = default;
  Figures(const Context& context, Claims all_claims);

  Claims claims;
  Counters counters;
  std::size_t elements = 0;
  std::size_t k = 0;
  /// It is so small that a solution would come with a certificate, which these claims lack.
  bool lacks_certificate = false;
};

/// The selection as users get it, with only the claims that hold for this objective.
[[nodiscard]] Solution report(const Problem& problem, const LogCounters& log,
                              const Figures& figures, Picks picks);
[[nodiscard]] Solution report(const Context& context, std::span<const Slot> selection,
                              Claims claims);

}  // namespace dynsub::engine
