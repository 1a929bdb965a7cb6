#include "storage/state/definition_records.h"

#include <fmt/format.h>

#include <utility>

#include "engine/base/hash.h"

namespace dynsub::storage {
namespace {

std::string definition_key(Sequence number) {
  return std::string(definition_prefix) + number_key(number);
}

Tally tally_of(const std::set<Sequence>& numbers) {
  Tally tally;
  for (const Sequence number : numbers) tally.add(engine::hash_words(number, 0, 0));
  return tally;
}

}  // namespace

std::map<Sequence, AnyUpdate> readable_definitions(const Database& database) {
  std::map<Sequence, AnyUpdate> definitions;
  Codec codec;
  LoggedBatch batch;
  database.scan(Column::meta, definition_prefix,
                [&](std::string_view key, std::string_view record) {
                  if (!key.starts_with(definition_prefix)) return false;
                  if (!is_intact({Column::meta, key}, record)) return true;
                  codec.decode({Column::meta, key}, record, batch);
                  definitions.emplace(key_number(key.substr(definition_prefix.size())),
                                      std::move(batch.updates.front()));
                  return true;
                });
  return definitions;
}

void DefinitionRecords::load(const Database& database, const Tally& expected, engine::Core& core) {
  for (const auto& [number, update] : readable_definitions(database)) {
    core.restore_definition(number, update);
    written_.insert(number);
  }
  if (tally_of(written_) == expected) return;
  throw Error(
      ErrorCode::damaged,
      fmt::format("the definitions of selections are not those of the checkpoint: {} can be "
                  "read, and it left {}",
                  written_.size(), expected.count));
}

void DefinitionRecords::prepare(const engine::Core& core, Database::Changes& changes,
                                Tally& tally) {
  Codec codec;
  std::set<Sequence> current;
  const auto keep = [&](Sequence number, auto make_update) {
    current.insert(number);
    if (written_.erase(number) > 0) return;
    const std::string key = definition_key(number);
    const AnyUpdate update = make_update();
    changes.put(Column::meta, key, codec.encode({Column::meta, key}, {&update, 1}, {}));
  };
  if (!core.has_first_problem()) keep(0, [] { return Drop{main_selection}; });
  for (const auto& entry : core.selections().by_name()) {
    const engine::Definition& definition = entry.second->definition();
    if (definition.number == 0) continue;
    keep(definition.number, [&] { return Define{definition.name, *definition.problem}; });
  }
  for (const Sequence gone : written_) changes.erase(Column::meta, definition_key(gone));
  written_ = std::move(current);
  tally = tally_of(written_);
}

}  // namespace dynsub::storage
