#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "dynsub/select.h"
#include "tests/support/edits.h"

// Streams that define and drop selections, and what each selection is about.

namespace dynsub::test {

/// The stream with tags on its elements, and among its updates changes of tags and groups,
/// definitions and drops. What an engine then refuses is left out.
std::vector<AnyUpdate> with_selections(const Problem& problem, const std::vector<AnyUpdate>& stream,
                                       std::uint64_t seed, bool may_change_main = true);

/// The problem with a filter or with each-group, or both, or neither.
Problem with_random_view(Problem problem, Dice& dice);
Problem without_view(Problem problem);

/// Those that the problem is about, from the definition in the manual.
std::vector<Element> matching(const Problem& problem, std::vector<Element> elements,
                              const std::optional<std::string>& group = std::nullopt);

using Solutions = std::map<std::string, Solution>;

/// `holder` is an engine or a store.
template <class Holder>
Solutions solutions_of(const Holder& holder) {
  Solutions all;
  for (const std::string& name : holder.selections()) all[name] = holder.selection(name).solution();
  return all;
}

/// Those after each number of updates, from an engine in memory.
std::vector<Solutions> all_uninterrupted(const Problem& problem,
                                         const std::vector<AnyUpdate>& stream);

/// Whether the holder answers a random question as `select` does on a copy of the elements that
/// match, or both refuse it.
template <class Holder>
bool answers_as_select(const Holder& holder, Dice& dice) {
  const Problem problem = with_random_view(holder.problem(), dice);
  std::vector<Element> live;
  SelectOptions options;
  if (dice.chance(0.3)) options.among = {"absent"};
  holder.for_each_element([&](const Element& element) {
    if (options.among && dice.chance(0.3)) return;
    live.push_back(element);
    if (options.among) options.among->insert(options.among->begin(), element.id);
  });
  Problem plain = without_view(problem);
  plain.each_group = problem.each_group;
  const auto outcome = [](auto ask) -> std::optional<std::tuple<std::vector<std::string>, double>> {
    try {
      const Solution found = ask().solution;
      return std::tuple(found.ids, found.value);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::invalid_update) throw;
      return std::nullopt;
    }
  };
  return outcome([&] { return holder.select(problem, options); }) ==
         outcome([&] { return select(plain, matching(problem, live)); });
}

}  // namespace dynsub::test
