// A store's folder while the world around it changes, and what copies of it may show.

#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <filesystem>

#include "dynsub/store.h"
#include "tests/support/child.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

namespace fs = std::filesystem;

Store store_with_one(const std::string& folder, const std::string& id) {
  Store store =
      Store::open(folder, {.objective = coverage(), .constraint = at_most(3)}, {.sync = true});
  store.insert({.id = id, .items = {id}});
  return store;
}

void write_in_every_way(Store& store) {
  store.insert({.id = "later", .items = {"later"}});
  store.purge();
  store.close();
}

struct stat status_of(const std::string& path) {
  struct stat found {};
  REQUIRE(::stat(path.c_str(), &found) == 0);
  return found;
}

void check_protected_like(const std::string& folder, const struct stat& model, mode_t file_mode) {
  CHECK(status_of(folder).st_mode == model.st_mode);
  CHECK(status_of(folder).st_uid == model.st_uid);
  CHECK(status_of(folder).st_gid == model.st_gid);
  for (const auto& file : fs::directory_iterator(folder)) {
    CHECK((status_of(file.path()).st_mode & ALLPERMS) == file_mode);
    CHECK(status_of(file.path()).st_uid == model.st_uid);
  }
}

}  // namespace

TEST_CASE("a store stays where it was opened when the working directory or a link changes") {
  const Scratch scratch;
  store_with_one(scratch / "other/db", "other");
  const auto other = contents_of(scratch / "other/db");
  fs::create_directory(scratch / "here");
  CHECK(in_child([&] {
          fs::current_path(scratch / "here");
          Store store = store_with_one("db", "mine");
          const Store reader = Store::open_read_only("db");
          fs::current_path(scratch / "other");
          write_in_every_way(store);
          return reader.verify().updates == 1;
        }) == 0);
  fs::create_directory_symlink(scratch / "here", scratch / "current");
  Store linked = store_with_one(scratch / "current/db", "linked");
  fs::remove(scratch / "current");
  fs::create_directory_symlink(scratch / "other", scratch / "current");
  write_in_every_way(linked);
  CHECK(contents_of(scratch / "other/db") == other);
  CHECK(Store::open_existing(scratch / "here/db").solution().sequence == 4);
}

TEST_CASE("a store whose folder is renamed stops, and spares the one that takes its name") {
  const Scratch scratch;
  Store store = store_with_one(scratch / "db", "mine");
  fs::rename(scratch / "db", scratch / "old");
  store_with_one(scratch / "new", "other");
  fs::rename(scratch / "new", scratch / "db");
  const auto other = contents_of(scratch / "db");
  CHECK(has(error_of([&] { write_in_every_way(store); }).what(), "moved"));
  store.close();
  CHECK(contents_of(scratch / "db") == other);
  CHECK(Store::open_existing(scratch / "old").contains("later"));
}

TEST_CASE("openings that change nothing leave no files behind") {
  const Scratch scratch;
  store_with_one(scratch / "db", "one");
  for (int i = 0; i < 3; ++i) Store::open_existing(scratch / "db");
  const std::size_t files = contents_of(scratch / "db").size();
  for (int i = 0; i < 20; ++i) Store::open_existing(scratch / "db");
  CHECK(contents_of(scratch / "db").size() == files);
}

TEST_CASE("a backup and a salvaged store have the mode and the owner of the original") {
  if (::geteuid() != 0)
    skip("only root can give a store another owner, so the mode alone is tested");
  ::umask(022);
  for (const auto& [folder_mode, file_mode] : {std::pair(0700U, 0644U), {02750U, 0640U}}) {
    const Scratch scratch;
    const std::string folder = scratch / "db";
    store_with_one(folder, "one");
    const auto protect = [](const fs::path& path, mode_t mode) {
      if (::geteuid() == 0) REQUIRE(::chown(path.c_str(), 1234, 5678) == 0);
      REQUIRE(::chmod(path.c_str(), mode) == 0);
    };
    for (const auto& file : fs::directory_iterator(folder)) protect(file.path(), file_mode);
    protect(folder, folder_mode);
    const struct stat model = status_of(folder);
    fs::create_directory(scratch / "empty");
    for (const char* name : {"missing", "empty"}) {
      Store::open_read_only(folder).backup(scratch / name);
      check_protected_like(scratch / name, model, file_mode);
    }
    fs::remove(folder + "/DYNSUB");
    const Salvage salvage = Store::salvage(folder);
    CHECK(salvage.sequence == 1);
    check_protected_like(folder, model, file_mode);
    check_protected_like(salvage.kept_aside, model, file_mode);
  }
}

TEST_CASE("a backup by someone outside the store's group opens the copy to no other group") {
  if (::geteuid() != 0) return skip("only root can act as someone else");
  const Scratch scratch;
  store_with_one(scratch / "db", "one");
  for (const char* path : {".", "db"}) REQUIRE(::chown((scratch / path).c_str(), 1234, 5678) == 0);
  fs::permissions(scratch / "db", fs::perms{0750});
  CHECK(in_child([&] {
          if (::setegid(4321) != 0 || ::seteuid(1234) != 0) return false;
          Store::open_read_only(scratch / "db").backup(scratch / "copy");
          return ::seteuid(0) == 0 && ::setegid(0) == 0;
        }) == 0);
  CHECK((status_of(scratch / "copy").st_mode & ALLPERMS) == 0700);
}

TEST_CASE("a backup is no more open than its folder was, or than the umask allows") {
  const Scratch scratch;
  ::umask(022);
  const Store store = store_with_one(scratch / "db", "one");
  REQUIRE(::mkdir((scratch / "private").c_str(), 0700) == 0);
  store.backup(scratch / "private");
  CHECK((status_of(scratch / "private").st_mode & ALLPERMS) == 0700);
  ::umask(077);
  store.backup(scratch / "masked");
  ::umask(022);
  check_protected_like(scratch / "masked", status_of(scratch / "private"), 0600);
}

TEST_CASE("a backup has the access list of the original") {
  const Scratch scratch;
  const Store store = store_with_one(scratch / "db", "one");
  // The version, and then a tag with its rights and an id for: the owner, user 1234, the group, the
  // mask and the others.
  const std::array<std::uint32_t, 11> list{2,   0x70001, ~0U, 0x50002, 1234, 0x4,
                                           ~0U, 0x50010, ~0U, 0x20,    ~0U};
  const char* kind = "system.posix_acl_access";
  if (::setxattr((scratch / "db").c_str(), kind, list.data(), sizeof list, 0) != 0)
    return skip("this file system has no access lists");
  store.backup(scratch / "copy");
  std::array<std::uint32_t, 11> found{};
  ::getxattr((scratch / "copy").c_str(), kind, found.data(), sizeof found);
  CHECK(found == list);
}

TEST_CASE("a store with more empty logs than a process may have open files opens, and loses them") {
  const Scratch scratch;
  store_with_one(scratch / "db", "one");
  for (int number = 100; number < 300; ++number)
    scratch.write("db/000" + std::to_string(number) + ".log", "");
  CHECK(in_child([&] {
          const rlimit few{100, 100};
          return ::setrlimit(RLIMIT_NOFILE, &few) == 0 &&
                 Store::open_existing(scratch / "db").contains("one");
        }) == 0);
  CHECK(contents_of(scratch / "db").size() < 20);
}

TEST_CASE("a service may lack the right to walk to its working directory, or to start a thread") {
  if (::geteuid() != 0) return skip("only root can act as someone else");
  const Scratch scratch;
  fs::create_directory(scratch / "work");
  fs::permissions(scratch / "work", fs::perms::all);
  CHECK(in_child([&] {
          fs::current_path(scratch / "work");
          if (::setuid(1234) != 0) ::_exit(1);
          Store store = store_with_one("db", "one");
          const rlimit none{0, 0};
          if (::setrlimit(RLIMIT_NPROC, &none) != 0) ::_exit(1);
          fs::current_path("/");
          for (int i = 0; i < 3; ++i)
            store.insert({.id = "bulky", .data = std::string(17U << 20U, 'd')});
          store.close();
          ::_exit(0);  // A leak checker would need a thread.
          return false;
        }) == 0);
  CHECK(Store::open_existing(scratch / "work/db").solution().sequence == 4);
}

}  // namespace dynsub::test
