// Across NFS, a writer sees another machine's locks on files, and not those on folders.

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <filesystem>

#include "dynsub/store.h"
#include "tests/support/child.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

Problem locked_problem() { return {.objective = coverage(), .constraint = at_most(3)}; }

// What is seen here of a writer elsewhere. With F_SETLK, that is RocksDB in version 0.1.
class ForeignLock {
 public:
  ForeignLock(const std::string& folder, int command)
      : descriptor_(::open((folder + "/LOCK").c_str(), O_RDWR | O_CREAT, 0644)) {
    struct flock whole {};
    whole.l_type = F_WRLCK;
    is_held = ::fcntl(descriptor_, command, &whole) == 0;
  }
  ForeignLock(const ForeignLock&) = delete;
  ForeignLock& operator=(const ForeignLock&) = delete;
  ~ForeignLock() { ::close(descriptor_); }

  bool is_held = false;

 private:
  int descriptor_;
};

}  // namespace

TEST_CASE("a writer on another machine keeps its unfinished files") {
  for (const int command : {F_OFD_SETLK, F_SETLK}) {
    const Scratch scratch;
    const std::string folder = scratch / "db";
    Store::open(folder, locked_problem()).insert({.id = "a", .items = {"a"}});
    scratch.write("db/000099.sst", "half of a table");
    const auto before = contents_of(folder);
    const auto refuses = [&](auto open) {
      const ForeignLock lock(folder, command);
      REQUIRE(lock.is_held);
      return error_of(open).code() == ErrorCode::store_in_use;
    };
    CHECK(refuses([&] { Store::open(folder, locked_problem()); }));
    CHECK(refuses([&] { Store::salvage(folder); }));
    CHECK(contents_of(folder) == before);
    CHECK(Store::open_existing(folder).contains("a"));
  }
}

TEST_CASE("a store that another machine is creating is left to it") {
  const Scratch scratch;
  const Store original = Store::open(scratch / "original", locked_problem());
  const std::string folder = scratch / "db";
  std::filesystem::create_directory(folder);
  for (const char* name : {"LOCK", "DYNSUB.new", "CURRENT"}) {
    write_file(folder + "/" + name, "");
    const auto before = contents_of(folder);
    const ForeignLock lock(folder, F_OFD_SETLK);
    CHECK(error_of([&] { Store::open(folder, locked_problem()); }).code() ==
          ErrorCode::store_in_use);
    CHECK(error_of([&] { original.backup(folder); }).code() == ErrorCode::store_in_use);
    CHECK(contents_of(folder) == before);
  }
  CHECK(Store::open(folder, locked_problem()).solution().sequence == 0);
}

TEST_CASE("a writer holds both locks throughout, whatever else its process opens and closes") {
  const Scratch scratch;
  const std::string folder = scratch / "db";
  const auto free_locks = [&] {
    const int file_is_free = in_child([&] { return ForeignLock(folder, F_SETLK).is_held; });
    const int folder_is_free =
        in_child([&] { return ::flock(::open(folder.c_str(), O_RDONLY), LOCK_EX | LOCK_NB) == 0; });
    return (file_is_free == 0 ? 1 : 0) + (folder_is_free == 0 ? 1 : 0);
  };
  Store store = Store::open(folder, locked_problem());
  CHECK(free_locks() == 0);
  store.purge();
  Store::open_read_only(folder);
  copy_folder(folder, scratch / "copy");
  CHECK(error_of([&] { Store::open_existing(folder); }).code() == ErrorCode::store_in_use);
  CHECK(free_locks() == 0);
  store.close();
  CHECK(free_locks() == 2);
}

TEST_CASE("a folder that is no store gets no lock") {
  const Scratch scratch;
  std::filesystem::create_directory(scratch / "db");
  CHECK(error_of([&] { Store::open_existing(scratch / "db"); }).code() == ErrorCode::not_a_store);
  scratch.write("db/notes.txt", "mine");
  CHECK(error_of([&] { Store::open(scratch / "db", locked_problem()); }).code() ==
        ErrorCode::not_a_store);
  CHECK(contents_of(scratch / "db").size() == 1);
}

}  // namespace dynsub::test
