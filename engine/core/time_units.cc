#include "engine/core/time_units.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <limits>
#include <optional>
#include <set>
#include <utility>

#include "engine/base/text.h"

namespace dynsub::engine {
namespace {

using Time = std::int64_t;

// Under a million, since now in microseconds is not quite a million times tomorrow in seconds.
constexpr Time far_ratio = 500'000;
constexpr Time never = std::numeric_limits<Time>::max();

// The elements' times next to a given one. Only positive ones count, and 0 stands for none.
struct Neighbours {
  Time earlier = 0;  // Or the same.
  Time later = 0;

  void include(Time time, Time other) {
    if (other <= 0 || other == never) return;
    if (other <= time) earlier = std::max(earlier, other);
    if (other > time) later = later == 0 ? other : std::min(later, other);
  }
};

class TimeScales {
 public:
  explicit TimeScales(const Collection& collection)
      : schedule_(collection.schedule()), links_(collection.links().schedule()) {}

  // An element's time that makes this one look wrong. An expiry is judged by the earliest that it
  // deletes, and an element by any that is like it.
  std::optional<Time> at_odds_with(Time time, bool is_expiry) {
    if (time <= 0 || time == never) return std::nullopt;
    if (const Time first = earliest(); is_expiry && first != 0 && time / far_ratio >= first)
      return first;
    if (time / 2 <= last_ && last_ / 2 < time) return std::nullopt;
    const auto [earlier, later] = neighbours_of(time);
    if (!is_expiry) inserted_.insert(last_ = time);
    const bool is_far_after = earlier != 0 && time / far_ratio >= earlier;
    // A clock that counts from 1 begins far before everything.
    const bool is_far_before = time >= far_ratio && later / far_ratio >= time;
    if (is_far_after && (is_expiry || later == 0)) return earlier;
    if (is_far_before && earlier == 0) return later;
    return std::nullopt;
  }

 private:
  // Of those that could come from a clock, and not from a counter that has just begun.
  [[nodiscard]] Time earliest() const { return neighbours_of(far_ratio).later; }

  [[nodiscard]] Neighbours neighbours_of(Time time) const {
    Neighbours found;
    const auto live = schedule_.upper_bound({time, std::numeric_limits<Sequence>::max()});
    if (live != schedule_.begin()) found.include(time, std::prev(live)->first.first);
    if (live != schedule_.end()) found.include(time, live->first.first);
    const auto link = links_.upper_bound({time, Arc()});
    if (link != links_.begin()) found.include(time, std::prev(link)->first);
    if (link != links_.end()) found.include(time, link->first);
    const auto coming = inserted_.upper_bound(time);
    if (coming != inserted_.begin()) found.include(time, *std::prev(coming));
    if (coming != inserted_.end()) found.include(time, *coming);
    return found;
  }

  const Schedule& schedule_;
  const Links::Schedule& links_;
  std::set<Time> inserted_;  // By the batch so far. One stands for those within twice of it.
  Time last_ = 0;
};

}  // namespace

void check_time_units(const Collection& collection, Updates updates, const Warn& warn) {
  TimeScales scales(collection);
  bool has_expiry = false;
  bool has_insertion = false;
  for (std::size_t i = 0; i < updates.size(); ++i) {
    const auto* expire = updates[i].as<Expire>();
    std::string_view id;
    const Time time =
        updates[i].visit(Overloaded{[](const Expire& expiry) { return expiry.time; },
                                    [&](const Insert& insert) {
                                      id = insert.element.id;
                                      return insert.element.expires.value_or(0);
                                    },
                                    [&](const Amend& amendment) {
                                      id = amendment.id;
                                      return amendment.expires.value.value_or(0).value_or(0);
                                    },
                                    [](const Link& link) { return link.expires.value_or(0); },
                                    [](const auto& /*other*/) { return Time{0}; }});
    const auto other = scales.at_odds_with(time, /*is_expiry=*/expire != nullptr);
    if (!other || std::exchange(expire ? has_expiry : has_insertion, true)) continue;
    const std::string subject =
        expire ? fmt::format("the time {} deletes {}", time,
                             *other < time ? "elements that expire far earlier"
                                           : "nothing, as all expire far later")
               : fmt::format("{} expires at {}, far from the others",
                             id.empty() ? "the link" : quote(id), time);
    warn(fmt::format("{}, such as at {}; are the two times in the same unit?", subject, *other), i);
  }
}

}  // namespace dynsub::engine
