#include "storage/state/log.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "dynsub/error.h"
#include "storage/disk/spool.h"

namespace dynsub::storage {
namespace {

// Or of an earlier one, if the update is in the spool.
Sequence start_of_batch(const Database& database, Sequence update) {
  const auto followed = database.followed.upper_bound(update);
  if (followed != database.followed.begin() && std::prev(followed)->first == update) return update;
  // Looking back reads a record from each older table, and one record may be huge.
  Sequence start = 0;
  database.scan(Column::log, number_key(update), [&](std::string_view key, std::string_view) {
    start = key_number(key);
    return false;
  });
  if (start == update) return update;
  start = key_number(database.last_key(Column::log, number_key(update)).value_or(""));
  if (followed != database.followed.begin()) start = std::max(start, std::prev(followed)->first);
  const std::string spool = start == 0 ? database.spooled() : "";
  for (const auto& record : spooled_records(spool)) {
    if (record.first <= update) start = record.first;
  }
  return start == 0 ? update : start;
}

}  // namespace

std::map<Sequence, std::string_view> spooled_records(std::string_view bytes) {
  std::map<Sequence, std::string_view> records;
  for (const auto& [key, record] : spool_entries(bytes)) {
    if (is_intact({Column::log, key}, record)) records.emplace(key_number(key), record);
  }
  return records;
}

Sequence read_log(const Database& database, Sequence first, Sequence last,
                  const std::function<void(const LoggedBatch&)>& visit,
                  const engine::Monitor& monitor) {
  Sequence next = first;
  if (next > last) return next - 1;
  Codec codec;
  LoggedBatch batch;
  const auto read = [&](std::string_view key, std::string_view record) {
    if (key_number(key) != next) {
      throw Error(ErrorCode::damaged,
                  fmt::format("the log lacks updates {} to {}", next, key_number(key) - 1));
    }
    monitor.check();
    codec.decode({Column::log, key}, record, batch, monitor);
    batch.is_cut = batch.updates.size() - 1 > last - next;
    if (batch.is_cut) batch.updates.resize(last - next + 1);
    visit(batch);
    next += batch.updates.size();
    return next <= last;
  };
  // Nothing in the spool was synced, so a gap before it or within it is just the log's end.
  const auto read_among = [&](const auto& records) {
    while (next <= last && records.contains(next)) read(number_key(next), records.at(next));
  };
  read_among(database.followed);
  if (next <= last) database.scan(Column::log, number_key(next), read);
  read_among(database.followed);
  if (next <= last) read_among(spooled_records(database.spooled()));
  return next - 1;
}

void read_whole_log(const Database& database, Sequence first, Sequence last,
                    const std::function<void(const LoggedBatch&)>& visit,
                    const engine::Monitor& monitor) {
  if (first > last) return;
  Sequence next = start_of_batch(database, first);
  const auto from_first = [&](const LoggedBatch& batch) {
    const Sequence start = std::exchange(next, next + batch.updates.size());
    if (start >= first) return visit(batch);
    if (next <= first) return;
    const auto rest = std::span(batch.updates).subspan(first - start);
    visit({{rest.begin(), rest.end()}, batch.marks, batch.is_cut});
  };
  const Sequence reached = read_log(database, next, last, from_first, monitor);
  if (reached >= last) return;
  throw Error(ErrorCode::damaged, fmt::format("the log lacks updates {} to {}", reached + 1, last));
}

void hand_on_records(const Database& from, Sequence first, Sequence last, Database& to) {
  if (first > last) return;
  const Sequence start = start_of_batch(from, first);
  from.scan(Column::log, number_key(start), [&](std::string_view key, std::string_view record) {
    return key_number(key) <= last && to.followed.emplace(key_number(key), record).second;
  });
  to.followed.insert(from.followed.lower_bound(start), from.followed.upper_bound(last));
}

Sequence end_of(const Database& database, Sequence checkpoint) {
  Sequence last_batch = checkpoint + 1;
  database.scan(Column::log, number_key(last_batch), [&](std::string_view key, std::string_view) {
    last_batch = key_number(key);
    return true;
  });
  return read_log(database, last_batch, end_of_log, [](const LoggedBatch& /*batch*/) {});
}

}  // namespace dynsub::storage
