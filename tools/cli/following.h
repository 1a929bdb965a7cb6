#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "tools/cli/store_flags.h"

namespace dynsub::cli {

/// For a command that prints a store's news.
struct FollowArguments : StoreArguments {
  bool follows = false;
  bool synced = false;
  std::optional<std::uint64_t> epoch;
};

/// --follow, --synced and --epoch.
void add_follow_flags(Command& command, FollowArguments& arguments);

/// Opens the store, and calls `print_news`. With --follow, it does that again after each refresh,
/// until Ctrl-C or SIGTERM.
void follow_store(const FollowArguments& arguments,
                  const std::function<void(const Store&)>& print_news);

}  // namespace dynsub::cli
