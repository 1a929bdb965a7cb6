#pragma once

#include <memory>

namespace rocksdb {
class FileSystem;
}

namespace dynsub::storage {

class FreezingFiles;

/// The file in which a new MANIFEST waits for its rename.
inline constexpr const char* next_manifest_name = "MANIFEST.new";

/// `base`, except that a MANIFEST is replaced whole at each sync in place of being appended to.
/// A power loss can tear an append, and RocksDB would then refuse to open. The file is small, and
/// changes only when table files do.
///
/// Where RocksDB allows it, this also refuses the OPTIONS file, which nothing reads and which takes
/// most of an opening.
[[nodiscard]] std::shared_ptr<rocksdb::FileSystem> with_whole_manifests(
    const std::shared_ptr<FreezingFiles>& base);

}  // namespace dynsub::storage
