// Salvage on a file system, such as NFS, where two folders cannot trade names in one step.

#include <filesystem>

#include "storage/salvage/salvage.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

struct DamagedStore {
  DamagedStore() {
    Store::open(folder, problem).insert({.id = "a", .items = {"a"}});
    std::filesystem::remove(folder + "/CURRENT");
    files = contents_of(folder);
  }

  [[nodiscard]] Salvage salvage() const {
    return storage::salvage(storage::Folder(folder, {.exchanges_names = false}), nullptr, {});
  }

  Scratch scratch;
  Problem problem{.objective = coverage(), .constraint = at_most(3)};
  std::string folder = scratch / "db";
  std::string parked = scratch / "db.mid-salvage";
  std::map<std::string, std::string> files;
};

}  // namespace

TEST_CASE("salvage moves the folders one by one where it must") {
  const DamagedStore store;
  CHECK(contents_of(store.salvage().kept_aside) == store.files);
  CHECK(Store::open_existing(store.folder).contains("a"));
  CHECK(!std::filesystem::exists(store.parked));
}

TEST_CASE("no empty store takes the place of one whose salvage was cut short") {
  const DamagedStore store;
  std::filesystem::rename(store.folder, store.parked);
  const Error error = error_of([&] { Store::open(store.folder, store.problem); });
  CHECK(error.code() == ErrorCode::damaged);
  CHECK(has(error.what(), store.parked));
  CHECK(!std::filesystem::exists(store.folder));

  CHECK(contents_of(store.salvage().kept_aside) == store.files);
  CHECK(Store::open_existing(store.folder).contains("a"));
}

TEST_CASE("a salvage that was cut short before its last move has done its work") {
  const DamagedStore store;
  const auto aside = store.salvage().kept_aside;
  std::filesystem::rename(aside, store.parked);
  CHECK(Store::open_existing(store.folder).contains("a"));
  CHECK(store.salvage().damage.empty());
  CHECK(contents_of(aside) == store.files);
}

}  // namespace dynsub::test
