#pragma once

#include <algorithm>
#include <mutex>

#include "dynsub/store.h"
#include "storage/format/records.h"

namespace dynsub::storage {

/// A store's status, but for its files, as it was last published. Any thread may use it.
class PublishedStatus {
 public:
  void publish(const Head& head, const FeedHead& feed, Sequence last) {
    const std::scoped_lock lock(mutex_);
    status_ = {.revision = head.revision,
               .checkpoint = head.log.sequence,
               .history_from = head.history_from,
               .element_records = head.tally(Column::elements).count,
               .level_records = head.tally(Column::levels).count,
               .bucket_records = head.tally(Column::buckets).count,
               .buffer_records = head.tally(Column::buffers).count,
               .sequence = last,
               .feed_since = feed.since,
               .epoch = feed.epoch,
               .checkpoints = feed.checkpoints,
               .solves = feed.solves,
               .changes = feed.changes};
  }
  /// The log may be synced past the last update that is published.
  void set_high_water(Sequence high_water) {
    const std::scoped_lock lock(mutex_);
    high_water_ = high_water;
  }

  [[nodiscard]] StoreStatus read() const {
    const std::scoped_lock lock(mutex_);
    StoreStatus status = status_;
    status.synced = std::min(high_water_, status.sequence);
    return status;
  }

 private:
  mutable std::mutex mutex_;
  StoreStatus status_;
  Sequence high_water_ = 0;
};

}  // namespace dynsub::storage
