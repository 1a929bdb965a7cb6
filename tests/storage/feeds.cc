#include "tests/storage/feeds.h"

#include <algorithm>
#include <iterator>
#include <tuple>

namespace dynsub::test {
namespace {

std::vector<std::string> only_in(const PickSets& one, const PickSets& other,
                                 const PickSets::key_type& key) {
  std::vector<std::string> ids;
  if (!one.contains(key)) return ids;
  std::ranges::copy_if(one.at(key), std::back_inserter(ids), [&](const std::string& id) {
    return !other.contains(key) || !other.at(key).contains(id);
  });
  return ids;
}

}  // namespace

std::vector<PickSets> picks_uninterrupted(const Problem& problem,
                                          const std::vector<AnyUpdate>& stream) {
  Engine engine(problem);
  std::vector<PickSets> all(1);
  for (const AnyUpdate& update : stream) {
    engine.write(Batch().add(update));
    PickSets& picks = all.emplace_back();
    const auto add = [&](const std::string& name, const std::optional<std::string>& group) {
      for (const std::string& id : engine.selection(name, group).solution().ids)
        picks[{name, group}].insert(id);
    };
    for (const std::string& name : engine.selections()) {
      if (!engine.selection(name).problem().each_group) add(name, std::nullopt);
      for (const std::string& group : engine.selection(name).groups()) add(name, group);
    }
  }
  return all;
}

bool is_true_feed(const Feed& feed, Sequence since, const std::vector<PickSets>& truth) {
  std::vector<FeedEntry> expected;
  for (Sequence update = since + 1; update <= feed.sequence; ++update) {
    const PickSets& before = truth.at(update - 1);
    const PickSets& after = truth.at(update);
    PickSets either = before;
    either.insert(after.begin(), after.end());
    for (const auto& [key, ids] : either) {
      FeedEntry entry{update, key.first, key.second, only_in(after, before, key),
                      only_in(before, after, key)};
      if (!entry.entered.empty() || !entry.left.empty()) expected.push_back(std::move(entry));
    }
  }
  std::vector<FeedEntry> found = feed.entries;
  const auto by_name = [](const FeedEntry& entry) { return std::tie(entry.sequence, entry.name); };
  if (!std::ranges::is_sorted(found, {}, by_name)) return false;
  std::ranges::sort(found, {}, [](const FeedEntry& entry) {
    return std::tie(entry.sequence, entry.name, entry.group);
  });
  return found == expected;
}

void Mirror::apply(const Feed& feed) {
  for (const FeedEntry& entry : feed.entries) {
    std::set<std::string>& ids = picks[{entry.name, entry.group}];
    for (const std::string& id : entry.left) ids.erase(id);
    ids.insert(entry.entered.begin(), entry.entered.end());
    if (ids.empty()) picks.erase({entry.name, entry.group});
  }
  sequence = feed.sequence;
  epoch = feed.epoch;
}

}  // namespace dynsub::test
