#include "storage/state/checkpoint.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "engine/base/hash.h"
#include "engine/ground/collection.h"
#include "storage/state/load_elements.h"
#include "storage/state/overview.h"

namespace dynsub::storage {
namespace {

constexpr std::size_t chunk_words = 512;
constexpr std::size_t chunk_suffix_bytes = 9;  // A zero byte and the chunk's number.

Column column_of(engine::Family family) {
  return static_cast<Column>(index(Column::levels) + static_cast<std::size_t>(family));
}

std::uint64_t chunk_hash(std::string_view key, std::span<const std::uint64_t> words) {
  return engine::hash_bytes({reinterpret_cast<const char*>(words.data()), words.size_bytes()},
                            engine::hash_bytes(key));
}

}  // namespace

std::uint64_t Checkpoints::load(const Database& database, engine::Core& core) {
  head_ = read_meta<Head>(database, checkpoint_key);
  RecordChains chains;
  check_tally(Column::elements, load_elements(database, head_, core, chains));
  definitions_.load(database, head_.definitions, core);
  const engine::Loading loading =
      core.restore(head_.log, {head_.revision, head_.counters, load_sections(database)});
  is_outdated_ = loading.has_rebuilt;
  head_.rebuilt = head_.rebuilt || is_outdated_;
  elements.note_loaded(std::move(chains));
  return loading.queries;
}

engine::Sections Checkpoints::load_sections(const Database& database) {
  engine::Sections sections;
  engine::Words chunk;
  for (const engine::Family family : engine::families) {
    const Column column = column_of(family);
    Hashes& hashes = chunks_[static_cast<std::size_t>(family)];
    Tally found;
    database.scan(column, {}, [&](std::string_view key, std::string_view record) {
      codec_.decode({column, key}, record, chunk);
      found.add(hashes.emplace_hint(hashes.end(), key, chunk_hash(key, chunk))->second);
      engine::Words& words =
          sections[family][std::string(key.substr(0, key.size() - chunk_suffix_bytes))];
      words.insert(words.end(), chunk.begin(), chunk.end());
      words_ += chunk.size();
      return true;
    });
    check_tally(column, found);
  }
  return sections;
}

void Checkpoints::check_tally(Column column, const Tally& found) {
  const Tally& expected = head_.tally(column);
  if (found == expected) return;
  const std::string_view name = column_names[index(column)];
  throw Error(ErrorCode::damaged,
              found.count == expected.count
                  ? fmt::format("the column family {} is not that of the checkpoint", name)
                  : fmt::format("the column family {} has {} records, and the checkpoint left {}",
                                name, found.count, expected.count));
}

// New elements came through the log, though their records are longer and bring moves to the
// feed. Any chunk of the sections may have changed.
std::size_t Checkpoints::room_for_next(std::size_t logged) const {
  constexpr std::size_t most_room = std::size_t{64} << 20U;
  return std::min(2 * logged + sizeof(std::uint64_t) * words_, most_room);
}

void Checkpoints::prepare(const engine::Core& core, const Marks& marks, FeedRecords& feed,
                          Database::Changes& changes, bool folds_all) {
  elements.prepare(changes, head_.tally(Column::elements), folds_all);
  const engine::Handle oldest = core.collection().oldest();
  head_.oldest =
      oldest == engine::no_handle ? core.log().last_identity() : core.collection().sequence(oldest);
  definitions_.prepare(core, changes, head_.definitions);
  const engine::Saved saved = core.save();
  prepare_sections(saved.sections, changes);
  queries_ = core.queries();
  sampled_ = core.sampled();
  is_outdated_ = false;
  head_.log = core.log();
  head_.counters = saved.counters;
  head_.revision = saved.revision;
  head_.marks = marks;
  head_.feed = feed.prepare(core, changes);
  head_.summary = summary_of(core);
  changes.put(Column::meta, checkpoint_key, codec_.encode({Column::meta, checkpoint_key}, head_));
}

void Checkpoints::drop_history(const engine::Core& core, Database::Changes& changes) {
  const Sequence next = core.log().sequence + 1;
  if (head_.history_from == next) return;
  changes.erase_range(Column::log, number_key(head_.history_from), number_key(next));
  head_.history_from = next;
}

void Checkpoints::prepare_sections(const engine::Sections& sections, Database::Changes& changes) {
  words_ = 0;
  for (const engine::Family family : engine::families) {
    const Column column = column_of(family);
    Hashes& stored = chunks_[static_cast<std::size_t>(family)];
    Hashes current;
    Tally tally;
    for (const auto& [name, words] : sections[family]) {
      words_ += words.size();
      for (std::size_t at = 0; at == 0 || at < words.size(); at += chunk_words) {
        const auto chunk = std::span(words).subspan(at, std::min(chunk_words, words.size() - at));
        std::string key = name + '\0' + number_key(at / chunk_words);
        const std::uint64_t hash = chunk_hash(key, chunk);
        const auto old = stored.extract(key);
        if (!old || old.mapped() != hash)
          changes.put(column, key, codec_.encode({column, key}, chunk));
        tally.add(hash);
        current.emplace_hint(current.end(), std::move(key), hash);
      }
    }
    for (const auto& gone : stored) changes.erase(column, gone.first);
    stored = std::move(current);
    head_.tally(column) = tally;
  }
}

bool Checkpoints::is_due(const engine::Core& core) const {
  // In units of one query on sparse data, which is about 0.1 µs.
  constexpr std::uint64_t per_update = 32;
  constexpr std::uint64_t per_saved_word = 16;
  constexpr std::uint64_t sampled_in_unit = 4;
  constexpr std::uint64_t negligible = std::uint64_t{1} << 22U;
  const std::uint64_t per_query = core.has_user_code() ? 256 : 1 + core.log().dimensions / 4;
  const std::uint64_t work =
      per_query * (core.queries() - queries_) +
      (core.sampled() - std::min(sampled_, core.sampled())) / sampled_in_unit +
      per_update * (core.log().sequence - head_.log.sequence);
  std::uint64_t words = words_;
  for (const engine::NamedSelection* selection : core.selections().about_all())
    words += selection->selector().passing_words();
  if (!elements.has_long_backlog()) return work >= per_saved_word * words + negligible;
  // A checkpoint is held in memory twice, so its elements must not far outweigh its sections.
  constexpr std::uint64_t words_in_record = 16;
  return work >= per_saved_word * words || words_in_record * elements.unwritten() >= words;
}

}  // namespace dynsub::storage
