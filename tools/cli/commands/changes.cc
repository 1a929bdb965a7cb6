// `changes`: a store's feed, from a snapshot or from a given update on.

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "tools/cli/console.h"
#include "tools/cli/following.h"

namespace dynsub::cli {
namespace {

struct ChangesArguments : FollowArguments {
  std::optional<Sequence> since;
  std::optional<std::string> name;
  bool with_positions = false;
};

void print_entry(const FeedEntry& entry, Style style) {
  if (style == Style::json) {
    formats::JsonObject json;
    json.count("sequence", entry.sequence).text("name", entry.name);
    if (entry.group) json.text("group", *entry.group);
    return print_buffered(json.texts("entered", entry.entered).texts("left", entry.left).str());
  }
  print_buffered(fmt::format("Update {}, {}{}:", entry.sequence, engine::printable(entry.name),
                             entry.group ? ", group " + engine::printable(*entry.group) : ""));
  for (const std::string& id : entry.left) print_buffered("  - " + engine::printable(id));
  for (const std::string& id : entry.entered) print_buffered("  + " + engine::printable(id));
}

void print_position(const Feed& feed, Style style) {
  const std::string epoch = fmt::format("{:016x}", feed.epoch);
  print_buffered(style == Style::json ? formats::JsonObject()
                                            .count("position", feed.sequence)
                                            .count("synced", feed.synced)
                                            .text("epoch", epoch)
                                            .str()
                                      : fmt::format("To go on from here: --since {} --epoch {}",
                                                    feed.sequence, epoch));
}

class FeedPrinter {
 public:
  explicit FeedPrinter(const ChangesArguments& arguments)
      : arguments_(arguments),
        options_{arguments.name, arguments.epoch, arguments.synced, /*limit=*/10'000},
        since_(arguments.since) {}

  void operator()(const Store& store) {
    if (!since_) print(store.snapshot(options_), /*with_position=*/true);
    for (bool has_more = true; has_more; throw_if_interrupted()) {
      const Feed feed = changes_in(store);
      has_more = feed.entries.size() >= options_.limit;
      print(feed, arguments_.with_positions && (feed.synced != synced_ || feed.sequence != since_));
    }
    if (!std::exchange(has_checked_name_, true)) check_name(store);
  }

 private:
  [[nodiscard]] Feed changes_in(const Store& store) const {
    try {
      return store.changes(since_.value(), options_);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::no_history) throw;
      throw Error(error.code(),
                  fmt::format("{}. Without --since, this command prints one", error.what()));
    }
  }

  void print(const Feed& feed, bool with_position) {
    if (feed.follows_break) {
      tell(fmt::format(
          "the feed began anew after update {}; if you have read it from before that, take a new "
          "snapshot. With --epoch, this is checked",
          since_.value_or(0)));
    }
    for (const FeedEntry& entry : feed.entries) print_entry(entry, arguments_.style);
    if (with_position) print_position(feed, arguments_.style);
    flush();
    since_ = feed.sequence;
    options_.epoch = feed.epoch;
    synced_ = feed.synced;
  }

  // That is no error: it may have been dropped, or be yet to come.
  void check_name(const Store& store) const {
    if (!options_.name) return;
    const Overview overview = store.overview();
    if (std::ranges::count(overview.selections, *options_.name, &SelectionOverview::name) == 0)
      tell("there is no selection " + engine::quote(*options_.name) + " just now");
  }

  const ChangesArguments& arguments_;
  FeedOptions options_;
  std::optional<Sequence> since_;
  std::optional<Sequence> synced_;
  bool has_checked_name_ = false;
};

void run_changes(const ChangesArguments& arguments) {
  follow_store(arguments, FeedPrinter(arguments));
}

void declare_changes(Command& command) {
  ChangesArguments& arguments = command.runs(run_changes);
  add_store_flags(command, arguments);
  command.count("--since", arguments.since,
                "Those of the updates after N (default: start with a snapshot)", 0);
  command.text("--name", "NAME", arguments.name, "Only those of this selection");
  add_follow_flags(command, arguments);
  command.flag("--positions", arguments.with_positions,
               "After each stretch of whole updates, print where to go on from");
  command.find("--epoch").needs("--since");
}

}  // namespace

CommandEntry changes_command() {
  return {"changes",
          "Print what entered and left a store's selections",
          "news.db --since 0 --json --follow",
          declare_changes,
          {"--since", "--follow", "--json"}};
}

}  // namespace dynsub::cli
