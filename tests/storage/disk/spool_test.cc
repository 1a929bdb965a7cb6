// Spools made by hand, from the format's description. tests/stores.py has real ones.

#include "storage/disk/spool.h"

#include <array>
#include <bit>
#include <filesystem>

#include "dynsub/store.h"
#include "storage/format/marker.h"
#include "storage/format/records.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

bool has_spool(const std::string& folder) { return contents_of(folder).contains("SPOOL"); }

Sequence verified_updates(const std::string& folder) {
  return Store::open_read_only(folder).verify().updates;
}

// A killed store with updates 1 to 3 in RocksDB, and 4 to 10 in the spool alone. After those, the
// spool still has update 2 from an earlier round.
class KilledStore {
 public:
  KilledStore() {
    Store store = Store::open(folder, {.objective = coverage(), .constraint = at_most(3)});
    for (const Sequence number : {1, 2, 3}) store.apply(std::vector{numbered(number)});
    store.close();
    storage::Marker(storage::Folder(folder)).require_format(3);
    std::string bytes;
    storage::Codec codec;
    for (const Sequence number : {4, 5, 6, 7, 8, 9, 10, 2}) {
      const std::string key = storage::number_key(number);
      const std::string_view record =
          codec.encode({storage::Column::log, key}, std::vector{numbered(number)}, {});
      const auto length = std::bit_cast<std::array<char, 8>>(std::uint64_t{record.size()});
      bytes.append(key).append(length.data(), length.size()).append(record);
    }
    bytes.resize(storage::spool_bytes);
    write_file(spool, bytes);
  }

  static Update numbered(Sequence number) {
    return Insert{{.id = std::to_string(number), .items = {std::to_string(number)}}};
  }

  // The offset of an update's entry.
  [[nodiscard]] std::size_t place_of(Sequence update) const {
    return read_file(spool).find(storage::number_key(update));
  }

  Scratch scratch;
  std::string folder = scratch / "store";
  std::string spool = folder + "/SPOOL";
};

}  // namespace

TEST_CASE("spooled updates outlive the process, for readers, writers and backups") {
  const KilledStore killed;
  CHECK(Store::open_read_only(killed.folder).status().format == 3);
  CHECK(verified_updates(killed.folder) == 10);

  Store::open_read_only(killed.folder).backup(killed.scratch / "copy");
  CHECK(verified_updates(killed.scratch / "copy") == 10);
  CHECK(Store::open_read_only(killed.scratch / "copy").status().format == 1);

  const Store writer = Store::open_existing(killed.folder);
  CHECK(!has_spool(killed.folder));
  CHECK(verified_updates(killed.folder) == 10);
}

TEST_CASE("the log ends at a torn entry, and what lies past that never comes back") {
  const KilledStore killed;
  std::string bytes = read_file(killed.spool);
  bytes[killed.place_of(7) - 1] ^= 1;
  write_file(killed.spool, bytes);
  CHECK(verified_updates(killed.folder) == 5);

  Store store = Store::open_existing(killed.folder);
  CHECK(store.erase("1") == 6);
  CHECK(verified_updates(killed.folder) == 6);
}

TEST_CASE("a spool that is cut short anywhere gives the updates before the cut") {
  const KilledStore killed;
  const std::string bytes = read_file(killed.spool);
  const std::size_t seventh = killed.place_of(7);
  for (const std::size_t more : {0, 1, 8, 15, 16, 17, 40}) {
    write_file(killed.spool, bytes.substr(0, seventh + more));
    CHECK(verified_updates(killed.folder) == 6);
  }
}

TEST_CASE("salvage keeps the spooled updates") {
  const KilledStore killed;
  std::filesystem::remove(killed.folder + "/CURRENT");
  CHECK(Store::salvage(killed.folder).sequence == 10);
  CHECK(verified_updates(killed.folder) == 10);
}

}  // namespace dynsub::test
