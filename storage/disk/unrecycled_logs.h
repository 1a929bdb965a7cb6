#pragma once

#include <memory>

namespace rocksdb {
class FileSystem;
}

namespace dynsub::storage {

/// `base`, except that no fragment of a write-ahead log reads as one of a recycled file. A store
/// has none, but the rubbish of a power loss can look like one, and RocksDB 11 then loops for ever.
[[nodiscard]] std::shared_ptr<rocksdb::FileSystem> with_unrecycled_logs(
    const std::shared_ptr<rocksdb::FileSystem>& base);

}  // namespace dynsub::storage
