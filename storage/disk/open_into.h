#pragma once

#include <rocksdb/db.h>
#include <rocksdb/version.h>

#include <memory>

namespace dynsub::storage {

/// Calls one of the functions that open a database. RocksDB 10 takes a smart pointer, and 11 takes
/// nothing else.
template <class Open>
rocksdb::Status open_into(std::unique_ptr<rocksdb::DB>& db, Open open) {
#if ROCKSDB_MAJOR >= 10
  return open(&db);
#else
  rocksdb::DB* opened = nullptr;
  rocksdb::Status status = open(&opened);
  db.reset(opened);
  return status;
#endif
}

}  // namespace dynsub::storage
