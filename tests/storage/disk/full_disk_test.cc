// The ways out of a full disk that docs/operating.md describes.

#include <filesystem>

#include "storage/durable_engine.h"
#include "tests/storage/disk/faulty_disk.h"
#include "tests/support/files.h"

namespace dynsub::test {
namespace {

// A sliding window of ten elements that do not compress, on a disk of 1 MB.
class FullDisk {
 public:
  static constexpr std::uint64_t capacity = 1'000'000;

  FullDisk() {
    CHECK(error_of([&] { write(capacity, 10'000); }).code() == ErrorCode::io);
  }

  void write(std::uint64_t room, int count) {
    on_disk(room, [&](storage::DurableEngine& store) {
      for (; count > 0; --count) {
        Element element{.id = std::to_string(acknowledged % 10), .items = {"x"}};
        while (element.data.size() < 2000) element.data += static_cast<char>(dice_.next());
        const Update update = Insert{element};
        acknowledged = store.apply({&update, 1}, {});
      }
    });
  }

  template <class Use>
  void on_disk(std::uint64_t room, Use use) const {
    const FaultyDisk disk(folder, {.capacity = room});
    storage::DurableEngine store(disk.folder(40'000), storage::Mode::write, &problem_,
                                 {.checkpoint_every = 50});
    use(store);
    store.close();
  }

  [[nodiscard]] std::uint64_t bytes_in_files(const std::string& kind) const {
    std::uint64_t bytes = 0;
    for (const auto& [name, content] : contents_of(folder))
      bytes += has(name, kind) ? content.size() : 0;
    return bytes;
  }

  Scratch scratch;
  std::string folder = scratch / "store";
  Sequence acknowledged = 0;

 private:
  Problem problem_{.objective = coverage(), .constraint = at_most(3)};
  Dice dice_{1};
};

}  // namespace

TEST_CASE("retrying on a full disk leaves nothing behind") {
  FullDisk full;
  // Opening turns the logs into tables, and these do not fit.
  for (int more = 0; full.bytes_in_files(".log") < 10'000; ++more) full.write(UINT64_MAX, 5 + more);
  storage::Database(storage::Folder(full.folder), storage::Database::Access::read).sweep();
  const auto before = contents_of(full.folder);
  const std::uint64_t used = bytes_in(full.folder);
  for (std::uint64_t room = 0; room < 8000; room += 1000) {
    CHECK(error_of([&] { full.write(used + room, 1); }).code() == ErrorCode::io);
    CHECK(contents_of(full.folder) == before);
  }
  CHECK(Store::open_read_only(full.folder).verify().updates >= full.acknowledged);
}

TEST_CASE("a purge needs room for the logs and the live elements, and not for the history") {
  FullDisk full;
  const std::uint64_t before = bytes_in(full.folder);
  REQUIRE(before > FullDisk::capacity / 3);
  constexpr std::uint64_t live_elements = 25'000;
  constexpr std::uint64_t small_files =
      50'000;  // Above all the options, where RocksDB writes them.
  full.on_disk(before + small_files + full.bytes_in_files(".log") + 2 * live_elements,
               [](storage::DurableEngine& store) { store.purge(); });
  CHECK(full.bytes_in_files(".sst") + full.bytes_in_files(".log") < 2 * live_elements);
  full.write(FullDisk::capacity, 50);
  CHECK(Store::open_read_only(full.folder).verify().updates == 50);
}

TEST_CASE("with no room at all, a backup without the history takes the store's place") {
  FullDisk full;
  const auto purge = [](storage::DurableEngine& store) { store.purge(); };
  CHECK(error_of([&] { full.on_disk(bytes_in(full.folder), purge); }).code() == ErrorCode::io);
  const Solution before = Store::open_read_only(full.folder).solution();
  Store::open_read_only(full.folder).backup(full.scratch / "elsewhere", {.keep_history = false});
  copy_folder(full.scratch / "elsewhere", full.folder);
  CHECK(Store::open_read_only(full.folder).solution() == before);
  CHECK(full.bytes_in_files(".log") == 0);
  full.write(FullDisk::capacity, 50);
  CHECK(Store::open_read_only(full.folder).verify().updates == 50);
}

TEST_CASE("wherever an opening runs out of room, the store stays whole") {
  FullDisk full;
  full.write(UINT64_MAX, 1);
  const Scratch original;
  copy_folder(full.folder, original / "store");
  const std::uint64_t used = bytes_in(full.folder);
  // Each step is smaller than a MANIFEST, so that one of them fails in the middle of it.
  for (std::uint64_t room = 0;; room += 400) {
    try {
      full.on_disk(used + room, [](storage::DurableEngine&) {});
      break;
    } catch (const Error& error) {
      REQUIRE(error.code() == ErrorCode::io);
    }
    REQUIRE(Store::open_read_only(full.folder).solution().sequence == full.acknowledged);
    copy_folder(original / "store", full.folder);
  }
}

}  // namespace dynsub::test
