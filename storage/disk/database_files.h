#pragma once

#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "storage/disk/column.h"
#include "storage/disk/folder.h"

// RocksDB's files, seen from outside a database.

namespace dynsub::storage {

inline constexpr const char* lock_name = "LOCK";

/// Whether RocksDB could have given a file this name, or it is the spool.
[[nodiscard]] bool is_database_file(std::string_view name);

/// The names that are a number and this ending, such as ".sst", the oldest first.
[[nodiscard]] std::vector<std::string> numbered_files(const Folder& folder,
                                                      std::string_view ending);

/// Removes what no opening will read: what a failed write left, empty logs, and old options.
/// `in_use` names the tables and the MANIFEST of the database, which no writer may have open.
void remove_leftovers(const Folder& folder, const std::set<std::string>& in_use);

/// Makes their bytes and their names safe from power loss.
void sync_database_files(const Folder& folder);

/// Throws `newer_format` for a table that is sound, but that this build of RocksDB cannot read.
[[nodiscard]] bool is_sound_table(const Folder& folder, const std::string& name);

/// Visits a table file's records from both of its ends, up to the damage.
using RecordVisitor = std::function<void(Column, std::string_view key, std::string_view value)>;
void read_damaged_table(const std::string& path, const RecordVisitor& visit);

}  // namespace dynsub::storage
