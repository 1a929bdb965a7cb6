#include "engine/core/explain.h"

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "engine/algorithms/exemplars/floors.h"
#include "engine/algorithms/parts/completion.h"
#include "engine/algorithms/parts/independent_set.h"
#include "engine/algorithms/parts/subset.h"
#include "engine/base/text.h"

namespace dynsub::engine {
namespace {

using Standing = Explanation::Standing;

// A member, and what putting the element in its place would do.
struct Swap {
  Slot member = no_slot;
  double loss = 0;
  double gain = 0;
};

std::string obstacle_to(const Context& context, std::span<const Slot> selection, Slot slot) {
  const Constraint& constraint = context.problem.constraint;
  std::vector<std::string> parts;
  if (selection.size() == constraint.k)
    parts.push_back(fmt::format("the size limit of {}", selection.size()));
  if (const ConstraintEntry* kind = kind_of(constraint); kind != nullptr && kind->make != nullptr) {
    const std::unique_ptr<PrefixOracle> oracle = kind->make(constraint, context.ground);
    for (const Slot member : selection) oracle->push(member);
    if (!oracle->allows(slot, selection.size())) {
      parts.push_back(kind->obstacle != nullptr
                          ? kind->obstacle(constraint, context.ground, selection, slot)
                          : std::string(kind->noun));
    }
  }
  std::erase(parts, "");
  return fmt::format("{}", fmt::join(parts, " and "));
}

std::string minimum_of(const Context& context, Slot member) {
  return "the minimum for the group " +
         quote(context.ground.names().text(context.ground.group(member)));
}

// Among equal swaps, the newest member goes.
void name_rival(Context& context, std::span<const Slot> selection, Slot slot,
                std::vector<Swap> swaps, Explanation& why) {
  std::ranges::sort(swaps, std::greater(), [&](const Swap& swap) {
    return std::pair(swap.gain, context.ground.sequence(swap.member));
  });
  std::string in_the_way;  // The minimum that bars the best swap.
  for (const Swap& swap : swaps) {
    std::vector<Slot> swapped(selection.begin(), selection.end());
    std::ranges::replace(swapped, swap.member, slot);
    const bool keeps_minimums = count_missing(context, swapped) == 0;
    if (!keeps_minimums && in_the_way.empty()) in_the_way = minimum_of(context, swap.member);
    if (!keeps_minimums || !is_independent(context, swapped)) continue;
    why.rival = context.ground.id_text(swap.member);
    why.rival_loss = swap.loss;
    why.swap_gain = swap.gain;
    break;
  }
  if (!in_the_way.empty()) why.obstacle += " and " + in_the_way;
}

bool needs_room(const Explanation& why) {
  return why.standing == Standing::not_chosen && !why.obstacle.empty();
}

// These two give the swaps, if the element needs room.

std::vector<Swap> measure_by_oracle(Context& context, std::span<const Slot> selection, Slot slot,
                                    Monitor monitor, Explanation& why) {
  if (why.standing == Standing::given) return {};
  Subset set(context);
  set.add_all_given();
  set.assign(selection);
  why.standing == Standing::chosen ? why.loss = set.loss(slot) : why.gain = set.gain(slot);
  std::vector<Swap> swaps;
  for (const Slot member : needs_room(why) ? selection : std::span<const Slot>()) {
    monitor.report("trying swaps", swaps.size(), selection.size());
    const double loss = set.loss(member);
    swaps.push_back({member, loss, set.gain_without(slot, member) - loss});
  }
  return swaps;
}

// Who serves each element, and how well it would be served without that one. Given elements count.
std::vector<BestTwo> serve_all(const Context& context, const Points& points,
                               std::span<const Slot> selection, std::span<const Slot> slots,
                               const Monitor& monitor) {
  Workers workers(context.resources.threads, monitor);
  workers.monitor.report("assigning", 0, slots.size());
  std::vector<Slot> servers(selection.begin(), selection.end());
  for (const auto& entry : context.ground.given()) servers.push_back(entry.second);
  const auto rank_of = [&](Slot slot) -> std::uint64_t {
    return context.ground.is_given(slot) ? 0 : context.ground.sequence(slot);
  };
  return find_best_two(points, Panel(points, Precision::bytes, servers), slots, rank_of, workers);
}

std::vector<Swap> measure_by_points(const Context& context, std::span<const Slot> selection,
                                    Slot slot, const Monitor& monitor, Explanation& why) {
  const View& ground = context.ground;
  const std::vector<Slot> slots = ground.slots();
  Points points(similarity_of(context.problem.objective), ground.collection());
  points.resize(ground.bound());
  for (const Slot one : slots) points.set(one, ground.handle(one));
  const std::vector<BestTwo> served = serve_all(context, points, selection, slots, monitor);
  std::vector<float> own(slots.size());
  points.measure(slot, slots, own.data());
  // A distance to nothing is infinite.
  const auto rise = [&](float to, float from) {
    if (to <= from) return 0.0;
    return from == points.bottom() && from < 0 ? HUGE_VAL : static_cast<double>(to) - from;
  };

  double gain = context.score(slot);
  std::size_t count = 0;
  absl::flat_hash_map<Slot, Swap> swaps;
  for (const Slot member : selection)
    swaps[member] = {member, context.score(member), -context.score(member)};
  for (std::size_t i = 0; i < slots.size(); ++i) {
    const auto [best, second, best_by, second_by] = served[i];
    if (slots[i] == slot && best_by != no_slot) {
      why.exemplar = ground.id_text(best_by);
      why.similarity = best;
    }
    count += (why.standing == Standing::not_chosen ? own[i] > best : best_by == slot) ? 1U : 0U;
    const double weight = context.weight(slots[i]);
    if (weight == 0) continue;
    gain += weight * rise(own[i], best);
    if (const auto swap = swaps.find(best_by); swap != swaps.end()) {
      swap->second.loss += weight * rise(best, second);
      swap->second.gain -= weight * rise(best, std::max(second, own[i]));
    }
  }
  why.stands_for = count;
  if (context.problem.constraint.within) return {};
  if (why.standing == Standing::chosen) why.loss = swaps.at(slot).loss;
  if (why.standing == Standing::not_chosen) why.gain = gain;
  std::vector<Swap> all;
  if (!needs_room(why)) return all;
  for (const auto& [member, swap] : swaps) all.push_back({member, swap.loss, swap.gain + gain});
  return all;
}

std::string figure(double number) { return fmt::format("{:.6g}", number); }

// "raise the value by 2", or what that means for medoids.
std::string effect(double change, bool is_by_distance) {
  const char* const what = is_by_distance ? "the total distance" : "the value";
  if (change == 0) return fmt::format("leave {} as it is", what);
  return fmt::format("{} {} {}", (change > 0) != is_by_distance ? "raise" : "lower", what,
                     std::isinf(change) ? "without limit" : "by " + figure(std::abs(change)));
}

std::string about_joining(const Explanation& why, bool is_by_distance) {
  if (!why.gain) return "";
  std::string text = fmt::format(" Adding it would {}", effect(*why.gain, is_by_distance));
  const char* const lazy = " The algorithm does not chase every gain; a solve may find this one.";
  if (why.obstacle.empty()) return text + "." + (*why.gain > 0 ? lazy : "");
  text += fmt::format(", {} it is kept out by {}.", *why.gain > 0 ? "but" : "and", why.obstacle);
  if (!why.rival || !why.swap_gain) return text + " No single member could make room for it.";
  return fmt::format("{} The member to beat is {}: swapping the two would {}.{}", text,
                     quote(*why.rival), effect(*why.swap_gain, is_by_distance),
                     *why.swap_gain > 0 ? lazy : "");
}

std::string about_standing_for(const Explanation& why, bool is_by_distance) {
  if (!why.stands_for) return "";
  const std::string count = counted(*why.stands_for, "element");
  if (why.standing != Standing::not_chosen) return fmt::format(" It stands for {}.", count);
  if (!why.exemplar || !why.similarity) return " Nothing that is chosen is similar to it.";
  return fmt::format(" {} stands for it, at a {} of {}.", quote(*why.exemplar),
                     is_by_distance ? "distance" : "similarity", figure(std::abs(*why.similarity)));
}

}  // namespace

Explanation explain(Context& context, std::span<const Slot> selection, Slot slot,
                    const Monitor& monitor) {
  Explanation why;
  if (context.ground.is_given(slot)) {
    why.standing = Standing::given;
  } else if (std::ranges::count(selection, slot) > 0) {
    why.standing = Standing::chosen;
    std::vector<Slot> others(selection.begin(), selection.end());
    std::erase(others, slot);
    if (count_missing(context, others) > 0) why.obstacle = minimum_of(context, slot);
  } else {
    why.standing = Standing::not_chosen;
    why.obstacle = obstacle_to(context, selection, slot);
  }
  name_rival(context, selection, slot,
             context.oracles ? measure_by_oracle(context, selection, slot, monitor, why)
                             : measure_by_points(context, selection, slot, monitor, why),
             why);
  return why;
}

Explanation explain_filter(Filter filter, const Tags& tags) {
  Explanation why{.standing = Standing::filtered_out};
  const auto is_had = [&](const std::string& tag) { return tags.has(tag); };
  if (const auto tag = std::ranges::find_if_not(filter.where, is_had); tag != filter.where.end()) {
    why.obstacle = "the filter, which wants the tag " + quote(*tag);
  } else if (const auto barred = std::ranges::find_if(filter.where_not, is_had);
             barred != filter.where_not.end()) {
    why.obstacle = "the filter, which bars the tag " + quote(*barred);
  }
  return why;
}

std::string reason_for(const Explanation& why, const Problem& problem) {
  const bool is_by_distance = Kernel(similarity_of(problem.objective)).is_distance();
  const std::string id = quote(why.id);
  const std::string where = why.group ? " in the group " + quote(*why.group) : "";
  std::string standing_for = about_standing_for(why, is_by_distance);
  if (const auto& within = problem.constraint.within;
      within && why.standing == Standing::not_chosen)
    standing_for += fmt::format(" That is close enough, by the threshold of {}.", *within);
  if (is_sampled(problem.objective) && (why.gain || why.loss))
    standing_for += " These figures are estimates, from the samples that chose the seeds.";
  switch (why.standing) {
    case Standing::absent:
      return id + " is not live: it was never inserted, or it has been deleted or has expired.";
    case Standing::filtered_out:
      return fmt::format("{} is kept out by {}.", id, why.obstacle);
    case Standing::given:
      return fmt::format("{} is given, so it counts without being chosen.{}", id, standing_for);
    case Standing::chosen:
      return fmt::format(
          "{} is chosen{}{}.{}{}", id, where,
          why.obstacle.empty() ? "" : ", and is held by " + why.obstacle, standing_for,
          why.loss ? fmt::format(" Taking it out would {}.", effect(-*why.loss, is_by_distance))
                   : "");
    case Standing::not_chosen:
      break;
  }
  return fmt::format("{} is not chosen{}.{}{}", id, where, standing_for,
                     about_joining(why, is_by_distance));
}

}  // namespace dynsub::engine

std::string_view dynsub::name_of(Explanation::Standing standing) {
  constexpr std::array names{"absent", "filtered-out", "given", "chosen", "not-chosen"};
  return names.at(static_cast<std::size_t>(standing));
}
