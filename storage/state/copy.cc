#include "storage/state/copy.h"

#include <algorithm>
#include <utility>

#include "engine/ground/collection.h"
#include "storage/disk/writer_lock.h"
#include "storage/format/marker.h"
#include "storage/state/history.h"

namespace dynsub::storage {
namespace {

int format_of_state(const engine::Core& core) {
  if (core.log().first_edit != 0) return format_of_edits;
  int format = core.selector().counters().k != 0 ? 2 : first_format;
  for (const engine::Handle handle : core.collection().handles()) {
    const auto note = [&](const auto& field) {
      if (field.format > format && core.collection().has(field, handle)) format = field.format;
    };
    std::apply([&](const auto&... field) { (note(field), ...); }, engine::element_fields);
  }
  return format;
}

void fill(const Folder& to, const Original& original, bool compress) {
  const State& state = original.state;
  const Sequence last = state.core.log().sequence;
  Marker::begin_creation(to, state.core.problem(), last);
  Database copy(to, Database::Access::create, compress);
  Codec codec;
  copy.put(Column::meta, problem_key,
           codec.encode({Column::meta, problem_key}, state.core.problem()));
  Sequence next = original.history_from;
  int format = format_of_state(state.core);
  const engine::Monitor& monitor = state.core.resources().monitor;
  const auto copy_batch = [&](const LoggedBatch& batch) {
    const std::string key = number_key(next);
    copy.put(Column::log, key,
             codec.encode({Column::log, key}, batch.updates,
                          batch.is_cut ? NewMarks() : batch.marks, monitor));
    next += batch.updates.size();
    format = std::max(format, format_for(batch.updates));
    copy.flushes().keep_pace();
    if (copy.flushes().wants_flush()) copy.flushes().flush();
  };
  read_whole_log(original.database, next, last, copy_batch, monitor);
  Database::Changes changes(copy, 0, Database::Changes::Pieces::many);
  Checkpoints first(state.core);
  first.start(original.history_from, state.checkpoints.head().rebuilt);
  FeedRecords feed = state.feed;
  if (original.history_from > last) feed.restart(state.core);
  feed.copy_records(original.database, changes);
  feed.set_epoch(to.unique_number());  // From here on, the two may part ways.
  first.prepare(state.core, state.marks, feed, changes);
  copy.write(changes);
  copy.sync();
  // Whatever stayed in RocksDB's log would be read into memory at each opening.
  copy.flushes().flush_and_close();
  if (format > first_format) Marker::set_first_content(to, state.core.problem(), last, format);
}

}  // namespace

void write_copy(const Original& original, Folder to, bool compress, CopyPermissions::Rule rule) {
  const auto require_vacant = [&] {
    if (Marker::is_vacant(to)) return;
    throw to.error(ErrorCode::not_a_store, "a copy needs a folder that is missing or empty");
  };
  require_vacant();
  to.create();
  const WriterLock lock(to);
  require_vacant();
  const CopyPermissions permissions(to, rule);
  try {
    fill(to, original, compress);
    permissions.take_from(original.folder, Marker::file_name);
    Marker::finish_creation(to);
  } catch (...) {
    Marker::abandon_creation(to);
    permissions.restore();
    throw;
  }
}

void back_up(const Folder& folder, const Database& database, const State& state, Folder to,
             const BackupOptions& options) {
  const Sequence last = options.at.value_or(state.core.log().sequence);
  std::unique_ptr<State> past;
  if (last != state.core.log().sequence) {
    past = state_at(database, state, last);
    past->feed.restart_at_break(past->core);
  }
  const Sequence first = options.keep_history ? state.checkpoints.head().history_from : last + 1;
  write_copy({folder, past ? *past : state, database, first}, std::move(to), options.compress);
}

}  // namespace dynsub::storage
