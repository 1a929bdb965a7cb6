#include "storage/disk/database_files.h"

#include <rocksdb/iterator.h>
#include <rocksdb/sst_file_reader.h>
#include <rocksdb/table_properties.h>

#include <algorithm>
#include <utility>

#include "storage/disk/spool.h"
#include "storage/disk/whole_manifest.h"

namespace dynsub::storage {
namespace {

// Empty unless the name begins with a number.
std::string_view ending_after_number(std::string_view name) {
  const std::size_t digits = name.find_first_not_of("0123456789");
  return digits > 0 && digits < name.size() ? name.substr(digits) : "";
}

}  // namespace

bool is_database_file(std::string_view name) {
  const std::string_view ending = ending_after_number(name);
  return ending == ".log" || ending == ".sst" || ending == ".dbtmp" || name == "CURRENT" ||
         name == "IDENTITY" || name == lock_name || name == next_manifest_name ||
         name == spool_name || name.starts_with("MANIFEST-") || name.starts_with("OPTIONS-");
}

std::vector<std::string> numbered_files(const Folder& folder, std::string_view ending) {
  std::vector<std::string> names;
  for (const auto& file : folder.list()) {
    if (ending_after_number(file.first) == ending) names.push_back(file.first);
  }
  std::ranges::stable_sort(names, {}, &std::string::size);
  return names;
}

void remove_leftovers(const Folder& folder, const std::set<std::string>& in_use) {
  bool is_synced = false;
  for (const auto& [name, size] : folder.list()) {
    const std::string_view ending = ending_after_number(name);
    // RocksDB deletes old logs only after a flush, so one for each idle opening would stay.
    const bool may_go = ending == ".sst" || ending == ".dbtmp" || name.starts_with("MANIFEST-") ||
                        name == next_manifest_name || (ending == ".log" && size == 0) ||
                        name.starts_with("OPTIONS-");
    if (!may_go || in_use.contains(name)) continue;
    // After a power loss, the MANIFEST must be the one that does without the file.
    if (!std::exchange(is_synced, true)) folder.sync_entries();
    folder.remove(name);
  }
}

void sync_database_files(const Folder& folder) {
  for (const auto& [name, size] : folder.list()) {
    if (size > 0 && is_database_file(name)) PatchedFile(folder, name).sync();
  }
  folder.sync_entries();
}

bool is_sound_table(const Folder& folder, const std::string& name) {
  rocksdb::SstFileReader table({});
  rocksdb::Status status = table.Open(folder.file(name));
  if (status.ok()) status = table.VerifyChecksum();
  if (status.ok()) {
    const std::unique_ptr<rocksdb::Iterator> record(table.NewIterator({}));
    record->SeekToFirst();
    status = record->status();
  }
  if (lacks_compression(status)) folder.check(status, "read a table");
  return status.ok();
}

void read_damaged_table(const std::string& path, const RecordVisitor& visit) {
  rocksdb::SstFileReader table({});
  if (!table.Open(path).ok()) return;
  const auto* name =
      std::ranges::find(column_names, table.GetTableProperties()->column_family_name);
  if (name == column_names.end()) return;
  const auto column = static_cast<Column>(name - column_names.begin());
  for (const bool is_forward : {true, false}) {
    const std::unique_ptr<rocksdb::Iterator> record(table.NewIterator({}));
    is_forward ? record->SeekToFirst() : record->SeekToLast();
    for (; record->Valid(); is_forward ? record->Next() : record->Prev()) {
      visit(column, record->key().ToStringView(), record->value().ToStringView());
    }
    if (record->status().ok()) return;
  }
}

}  // namespace dynsub::storage
