#include "storage/salvage/remains.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "storage/disk/database_files.h"
#include "storage/disk/spool.h"
#include "storage/format/records.h"
#include "storage/state/log.h"

namespace dynsub::storage {

// Only RocksDB can tell which records of the sound tables have been deleted since, so it is asked
// to make a database of them. The other tables are read record by record.
Remains::Remains(const Folder& damaged, const Folder& scratch) {
  const std::vector<std::string> tables = numbered_files(damaged, ".sst");
  std::vector<std::string> loose;
  for (const std::string& name : tables) {
    if (is_sound_table(damaged, name)) {
      scratch.link_or_copy(damaged.file(name), name);
    } else {
      loose.push_back(name);
    }
  }
  try {
    database_ = std::make_unique<Database>(scratch, Database::Access::repair);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::damaged) throw;
    for (const auto& file : scratch.list()) std::filesystem::remove_all(scratch.file(file.first));
    database_ = std::make_unique<Database>(scratch, Database::Access::repair);
    loose = tables;
  }
  for (auto name = loose.rbegin(); name != loose.rend(); ++name)
    add_loose_table(damaged.file(*name));

  WalReader reader;
  for (const std::string& name : numbered_files(damaged, ".log")) {
    for (WalWrite& write : reader.read(damaged.read(name))) {
      const auto is_no_checkpoint = [](const WalEntry& entry) {
        return entry.column == Column::log ||
               (entry.column == Column::meta && entry.key == problem_key);
      };
      if (std::ranges::all_of(write.entries, is_no_checkpoint)) {
        add(write);
      } else {
        held_back_.push_back(std::move(write));
      }
    }
  }
  if (!damaged.list().contains(spool_name)) return;
  const std::string spool = damaged.read(spool_name);
  for (const auto& [first, record] : spooled_records(spool))
    database_->put(Column::log, number_key(first), record);
}

void Remains::add_loose_table(const std::string& path) {
  read_damaged_table(path, [&](Column column, std::string_view key, std::string_view value) {
    if (is_intact({column, key}, value) && !database_->has_ever_held(column, key)) {
      database_->put(column, key, value);
    }
  });
}

void Remains::add(const WalWrite& write) {
  Database::Changes changes(*database_);
  for (const WalEntry& entry : write.entries) {
    entry.record ? changes.put(entry.column, entry.key, *entry.record)
                 : changes.erase(entry.column, entry.key);
  }
  database_->write(changes);
}

bool Remains::add_checkpoints() {
  if (held_back_.empty()) return false;
  const auto end = std::ranges::find(held_back_, !held_back_.front().is_after_damage,
                                     &WalWrite::is_after_damage);
  std::for_each(held_back_.begin(), end, [&](const WalWrite& write) { add(write); });
  held_back_.erase(held_back_.begin(), end);
  return true;
}

}  // namespace dynsub::storage
