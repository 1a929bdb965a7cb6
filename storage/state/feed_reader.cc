#include "storage/state/feed_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "engine/core/selection_reader.h"

namespace dynsub::storage {
namespace {

[[noreturn]] void ask_for_snapshot(const std::string& cause) {
  throw Error(ErrorCode::no_history, cause + "; take a snapshot, and go on from its update");
}

Feed empty_feed(const FeedReader& reader, const FeedOptions& options) {
  return {.entries = {},
          .sequence = options.synced ? reader.synced : reader.last,
          .synced = reader.synced,
          .epoch = reader.records.head().epoch};
}

}  // namespace

Feed FeedReader::changes(Sequence since, const FeedOptions& options) const {
  Feed feed = empty_feed(*this, options);
  if (options.epoch && options.epoch != feed.epoch) {
    ask_for_snapshot(
        fmt::format("the feed's epoch is {:016x} and not {:016x}, so this is another store, or it "
                    "has been salvaged, rebuilt, restored, or written by a release with no feed",
                    feed.epoch, *options.epoch));
  }
  if (since < records.earliest()) {
    ask_for_snapshot(fmt::format("the feed has the changes since update {}, and not since {}",
                                 records.earliest(), since));
  }
  if (since > last)
    ask_for_snapshot(fmt::format("the feed ends with update {}, before {}", last, since));
  feed.follows_break = !options.epoch && since > 0 && since == records.head().last_break;
  feed.sequence = std::max(feed.sequence, since);
  records.read(database, since, [&](const engine::Move& move) {
    if (move.sequence > feed.sequence) return false;
    if ((move.entered.empty() && move.left.empty()) || (options.name && move.name != *options.name))
      return true;
    feed.entries.push_back(static_cast<const FeedEntry&>(move));
    if (feed.entries.size() == options.limit) feed.sequence = move.sequence;
    return true;
  });
  return feed;
}

Feed FeedReader::snapshot(const FeedOptions& options) const {
  Feed feed = empty_feed(*this, options);
  if (const Sequence first = records.head().since; feed.sequence < first) {
    throw Error(ErrorCode::no_history,
                fmt::format("the feed begins after update {}, and only update {} is synced yet",
                            first, synced));
  }
  for (engine::Move& move : records.picks_at(database, feed.sequence, options.name)) {
    if (!move.entered.empty()) feed.entries.push_back(static_cast<FeedEntry&&>(move));
  }
  return feed;
}

std::optional<std::vector<std::string>> FeedReader::ids_at(
    Sequence sequence, const std::string& name, const std::optional<std::string>& group) const {
  if (sequence < records.head().since || sequence > last) return std::nullopt;
  std::vector<engine::Move> picks = records.picks_at(database, sequence, name);
  if (picks.empty()) {
    throw Error(ErrorCode::invalid_problem,
                fmt::format("{} after update {}",
                            engine::no_such_selection(name, std::span<const std::string_view>()),
                            sequence));
  }
  if (group)
    engine::require_groups(name, picks.front().event == engine::Move::Event::defined_by_groups);
  std::vector<std::string> ids;
  for (engine::Move& move : picks) {
    if (!group || move.group == group) std::ranges::move(move.entered, std::back_inserter(ids));
  }
  std::ranges::sort(ids);
  return ids;
}

}  // namespace dynsub::storage
