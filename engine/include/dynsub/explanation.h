#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "dynsub/element.h"

namespace dynsub {

/// Why an element is in a selection, or why it is not. The figures are measured afresh against the
/// present selection, whichever algorithm made that. They are changes of `Solution::value`, so for
/// medoids they are distances saved.
struct Explanation {
  enum class Standing { absent, filtered_out, given, chosen, not_chosen };

  Sequence sequence = 0;
  std::string id{};
  Standing standing = Standing::absent;
  std::string reason{};                ///< All of this in a few sentences, for people.
  std::optional<std::string> group{};  ///< Under `each_group`, the one that it competes in.

  std::optional<double> loss{};  ///< If it is chosen: what the value would fall by without it.
  std::optional<double> gain{};  ///< If it is not: what it would add, were there room for it.

  /// What keeps it from simply joining, such as "the size limit of 10", or the part of the filter
  /// that it fails. For a member, it is the minimum that keeps it in. It is empty if there is none.
  std::string obstacle{};
  /// The member that it would have to beat: of those whose place it may take, the one for which
  /// that gives the highest value. There is none if no member's place would do, or none is needed.
  std::optional<std::string> rival{};
  std::optional<double> rival_loss{};
  std::optional<double> swap_gain{};  ///< What that swap would add. It is usually negative.

  // For exemplars, medoids and `within`:
  std::optional<std::string> exemplar{};  ///< The chosen or given element that stands for it.
  std::optional<double> similarity{};     ///< To that one. For medoids, minus the distance.
  /// How many elements it stands for or, if it is not chosen, would stand for.
  std::optional<std::size_t> stands_for{};

  bool operator==(const Explanation&) const = default;
};

/// As the tool and Python give it: "not-chosen", for example.
[[nodiscard]] std::string_view name_of(Explanation::Standing standing);

}  // namespace dynsub
