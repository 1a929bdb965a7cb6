#include "storage/state/log.h"

#include <fmt/format.h>

#include "dynsub/error.h"
#include "storage/disk/spool.h"

namespace dynsub::storage {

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
    if (batch.updates.size() - 1 > last - next) batch.updates.resize(last - next + 1);
    visit(batch);
    next += batch.updates.size();
    return next <= last;
  };
  const std::string spool = database.spooled();
  database.scan(Column::log, number_key(first), read);
  if (next > last) return last;
  // Nothing in the spool was synced, so a gap before it or within it is just the log's end.
  const auto waiting = spooled_records(spool);
  while (next <= last && waiting.contains(next)) read(number_key(next), waiting.at(next));
  return next - 1;
}

void read_whole_log(const Database& database, Sequence first, Sequence last,
                    const std::function<void(const LoggedBatch&)>& visit,
                    const engine::Monitor& monitor) {
  const Sequence reached = read_log(database, first, last, visit, monitor);
  if (reached >= last) return;
  throw Error(ErrorCode::damaged, fmt::format("the log lacks updates {} to {}", reached + 1, last));
}

}  // namespace dynsub::storage
