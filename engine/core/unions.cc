#include "engine/core/unions.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <iterator>
#include <tuple>
#include <utility>

#include "engine/base/hash.h"
#include "engine/base/text.h"

namespace dynsub::engine {
namespace {

// A claim holds for the union only if it does for each group.
template <class Combine>
void combine(std::optional<double>& all, std::optional<double> one, Combine with) {
  all = all && one ? std::optional(with(*all, *one)) : std::nullopt;
}

template <class Value>
void append(std::vector<Value>& all, std::vector<Value>& more) {
  std::ranges::move(more, std::back_inserter(all));
}

}  // namespace

Solution union_of(std::vector<Solution> groups) {
  const auto short_groups = static_cast<std::size_t>(std::ranges::count_if(
      groups, [](const Solution& group) { return !group.shortfall.empty(); }));
  Solution all = std::move(groups.front());
  for (Solution& group : std::span(groups).subspan(1)) {
    all.elements += group.elements;
    append(all.ids, group.ids);
    all.value += group.value;
    combine(all.upper_bound, group.upper_bound, std::plus());
    combine(all.guarantee, group.guarantee, [](double a, double b) { return std::min(a, b); });
    all.guarantee_is_expected = all.guarantee_is_expected || group.guarantee_is_expected;
    all.queries += group.queries;
    all.changes += group.changes;
    all.digest = hash_words(group.digest, 0, all.digest);
    combine(all.spent, group.spent, std::plus());
    combine(all.distance, group.distance, std::plus());
    if (all.estimate && group.estimate) {
      all.estimate->error += group.estimate->error;
      all.estimate->probable_bound += group.estimate->probable_bound;
      all.estimate->samples += group.estimate->samples;
    }
  }
  if (!all.guarantee) all.guarantee_is_expected = false;
  if (short_groups > 0 && groups.size() > 1) {
    all.shortfall = fmt::format(
        "In {} of {}, fewer than k are chosen: no other element there is allowed and adds value.",
        grouped(short_groups), counted(groups.size(), "group"));
  }
  return all;
}

Assignments union_of(std::vector<Assignments> groups, const Collection& collection,
                     std::span<const std::vector<Handle>> members) {
  Assignments all;
  std::vector<std::tuple<Sequence, std::size_t, std::size_t>> order;  // A group, and a place there.
  for (std::size_t i = 0; i < groups.size(); ++i) {
    for (std::size_t at = 0; at < members[i].size(); ++at) {
      order.emplace_back(collection.sequence(members[i][at]), i, at);
      std::size_t& exemplar = groups[i].exemplars[at];
      if (exemplar != Assignments::none) exemplar += all.chosen.size();
    }
    append(all.chosen, groups[i].chosen);
    append(all.counts, groups[i].counts);
    append(all.weights, groups[i].weights);
  }
  std::ranges::sort(order);
  for (const auto& [sequence, i, at] : order) {
    all.ids.push_back(std::move(groups[i].ids[at]));
    all.exemplars.push_back(groups[i].exemplars[at]);
    all.similarities.push_back(groups[i].similarities[at]);
  }
  return all;
}

}  // namespace dynsub::engine
