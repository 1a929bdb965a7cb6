#pragma once

#include <functional>
#include <limits>
#include <map>
#include <string_view>

#include "storage/disk/database.h"
#include "storage/format/records.h"

namespace dynsub::storage {

inline constexpr Sequence end_of_log = std::numeric_limits<Sequence>::max();

/// The whole records among the bytes of a spool, by their first update.
[[nodiscard]] std::map<Sequence, std::string_view> spooled_records(std::string_view bytes);

/// Visits the logged batches with the updates from `first`, which begins a batch, up to `last`,
/// where a batch is cut short if need be. Returns the last update visited, or `first` − 1.
/// Throws `damaged` at a gap, but cannot tell whether the log's end is missing.
Sequence read_log(const Database& database, Sequence first, Sequence last,
                  const std::function<void(const LoggedBatch&)>& visit,
                  const engine::Monitor& monitor = {});

/// The same, but `first` may be within a batch, and the log must reach `last`.
void read_whole_log(const Database& database, Sequence first, Sequence last,
                    const std::function<void(const LoggedBatch&)>& visit,
                    const engine::Monitor& monitor = {});

/// Adds to `to.followed` the records with the updates from `first` up to `last`.
void hand_on_records(const Database& from, Sequence first, Sequence last, Database& to);

/// The log's last update, or `checkpoint` if that is later. It decodes only the last records.
[[nodiscard]] Sequence end_of(const Database& database, Sequence checkpoint);

}  // namespace dynsub::storage
