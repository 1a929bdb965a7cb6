#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dynsub/feed.h"
#include "storage/state/feed_records.h"

namespace dynsub::storage {

/// The feed as users get it. See `Store` for each call.
struct FeedReader {
  [[nodiscard]] Feed changes(Sequence since, const FeedOptions& options) const;
  [[nodiscard]] Feed snapshot(const FeedOptions& options) const;
  /// Nothing if the feed does not reach that update.
  [[nodiscard]] std::optional<std::vector<std::string>> ids_at(
      Sequence sequence, const std::string& name, const std::optional<std::string>& group) const;

  const Database& database;
  const FeedRecords& records;
  Sequence last = 0;
  Sequence synced = 0;
};

}  // namespace dynsub::storage
