#include "storage/state/copy.h"

#include <algorithm>

#include "engine/ground/collection.h"
#include "storage/disk/writer_lock.h"
#include "storage/format/marker.h"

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
             codec.encode({Column::log, key}, batch.updates, batch.marks, monitor));
    next += batch.updates.size();
    format = std::max(format, format_for(batch.updates));
    copy.flushes().keep_pace();
    if (copy.flushes().wants_flush()) copy.flushes().flush();
  };
  read_whole_log(original.database, next, last, copy_batch, monitor);
  Database::Changes changes(copy, 0, Database::Changes::Pieces::many);
  Checkpoints first(state.core);
  first.start(original.history_from, state.checkpoints.head().rebuilt);
  first.prepare(state.core, state.marks, changes);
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

}  // namespace dynsub::storage
