#pragma once

#include <rocksdb/db.h>

#include <span>
#include <vector>

#include "storage/disk/connection.h"

namespace dynsub::storage {

[[nodiscard]] rocksdb::DBOptions database_options(rocksdb::Env& env, Connection::Access access);
[[nodiscard]] std::vector<rocksdb::ColumnFamilyDescriptor> column_descriptors(
    Connection::Access access, bool compress);

/// LZ4 if this build of RocksDB has it, and otherwise none, which every build can read.
[[nodiscard]] rocksdb::CompressionType compression_among(
    std::span<const rocksdb::CompressionType> supported);

}  // namespace dynsub::storage
