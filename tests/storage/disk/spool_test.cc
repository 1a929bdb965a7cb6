// The soak test runs the spool through kills, power losses and full disks.

#include "storage/disk/spool.h"

#include <atomic>
#include <filesystem>
#include <thread>

#include "storage/disk/database_files.h"
#include "storage/durable_engine.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

using storage::DurableEngine;
using storage::Spool;

Problem problem() { return {.objective = coverage(), .constraint = at_most(3)}; }

// Inserts one element at a time. The spool starts at the fourth.
class Writer {
 public:
  explicit Writer(const std::string& folder, StoreOptions options = {})
      : store(storage::Folder(folder, {.records_before_spool = 3, .spools_anywhere = true}),
              storage::Mode::write, &problem_, std::move(options)) {}

  void insert(int count, const std::string& data = "") {
    for (; count > 0; --count) {
      const std::string number = std::to_string(last + 1);
      const Update update = Insert{{.id = number, .items = {number}, .data = data}};
      last = store.apply({&update, 1}, std::nullopt);
    }
  }

 private:
  Problem problem_ = problem();

 public:
  DurableEngine store;
  std::atomic<Sequence> last = 0;
};

bool has_spool(const std::string& folder) { return contents_of(folder).contains(Spool::file_name); }

Sequence verified_updates(const std::string& folder) {
  return Store::open_read_only(folder).verify().updates;
}

// A killed store with updates 1 to 3 in RocksDB's log, and 4 to 10 in the spool alone.
class KilledStore {
 public:
  KilledStore() { Writer(folder).insert(10); }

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
  CHECK(Spool::entries_in(read_file(killed.spool)).size() == 7);
  CHECK(Store::open_read_only(killed.folder).status().format == 3);
  CHECK(verified_updates(killed.folder) == 10);

  Store::open_read_only(killed.folder).backup(killed.scratch / "copy");
  CHECK(verified_updates(killed.scratch / "copy") == 10);
  CHECK(Store::open_read_only(killed.scratch / "copy").status().format == 1);

  const Store writer = Store::open_existing(killed.folder);
  CHECK(!has_spool(killed.folder));
  CHECK(verified_updates(killed.folder) == 10);
}

TEST_CASE("a spool starts only in a run of small batches with no sync, and if it is allowed") {
  const auto starts = [](StoreOptions options, const std::string& data) {
    const Scratch scratch;
    Writer(scratch / "store", std::move(options)).insert(10, data);
    const bool has_started = has_spool(scratch / "store");
    CHECK(Store::open_read_only(scratch / "store").status().format == (has_started ? 3 : 1));
    return has_started;
  };
  CHECK(starts({}, ""));
  CHECK(!starts({}, std::string(Spool::largest_record, 'd')));
  CHECK(!starts({.sync = true}, ""));
  CHECK(!starts({.spool = false}, ""));
}

TEST_CASE("a spool that has filled many times, between large batches, loses and repeats nothing") {
  const Scratch scratch;
  Writer writer(scratch / "store");
  for (const std::size_t bytes : {0, 3000, 5000, 1, 3000, 3000, 700}) {
    writer.insert(50, std::string(bytes, 'd'));
    CHECK(verified_updates(scratch / "store") == writer.last);
  }
  writer.store.close();
  CHECK(!has_spool(scratch / "store"));
  CHECK(verified_updates(scratch / "store") == 350);
}

// Another thread may be reading the database during a sync, but not during an update.
TEST_CASE("the flush that spooled records bring about waits for the next update") {
  const Scratch scratch;
  const storage::Folder folder(scratch / "store", {.flush_bytes = 3000,
                                                   .in_lockstep = true,
                                                   .records_before_spool = 0,
                                                   .spools_anywhere = true});
  const Problem stated = problem();
  DurableEngine store(folder, storage::Mode::write, &stated, {});
  const Update update = Insert{{.id = "a", .items = {"a"}, .data = std::string(3000, 'd')}};
  store.apply({&update, 1}, std::nullopt);
  store.sync();
  CHECK(storage::numbered_files(folder, ".sst").empty());
  store.apply({&update, 1}, std::nullopt);
  CHECK(!storage::numbered_files(folder, ".sst").empty());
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

TEST_CASE("a purge erases what has passed through the spool") {
  const Scratch scratch;
  Writer writer(scratch / "store", {.compress = false});
  writer.insert(4);
  writer.insert(1, "secret");
  const Update erase = Erase{"5"};
  writer.store.apply({&erase, 1}, std::nullopt);
  REQUIRE(has(read_file(scratch / "store/SPOOL"), "secret"));
  writer.store.purge();
  for (const auto& file : contents_of(scratch / "store")) CHECK(!has(file.second, "secret"));
}

TEST_CASE("a reader sees every acknowledged update while the spool is being overwritten") {
  const Scratch scratch;
  Writer writer(scratch / "store", {.checkpoint_every = 100, .keep_history = false});
  std::atomic<int> readings = 0;
  const std::jthread thread([&](const std::stop_token& stop) {
    while (!stop.stop_requested() && writer.last < 3000) {
      const int seen = readings;
      writer.insert(100, std::string(2000, 'd'));
      while (readings == seen && !stop.stop_requested()) std::this_thread::yield();
    }
  });
  while (writer.last < 3000) {
    ++readings;
    const Sequence acknowledged = writer.last;
    CHECK(Store::open_read_only(scratch / "store").solution().sequence >= acknowledged);
  }
}

}  // namespace dynsub::test
