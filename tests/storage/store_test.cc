#include "dynsub/store.h"

#include <rocksdb/db.h>

#include <filesystem>

#include "storage/format/records.h"
#include "tests/support/files.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

Problem best_two() { return {.objective = coverage(), .constraint = at_most(2), .seed = 7}; }

}  // namespace

TEST_CASE("a store is a RocksDB database with six column families") {
  const Scratch scratch;
  Store::open(scratch / "deep/store", best_two()).close();
  std::vector<std::string> names;
  REQUIRE(rocksdb::DB::ListColumnFamilies({}, scratch / "deep/store", &names).ok());
  CHECK(names ==
        std::vector<std::string>{"default", "log", "elements", "levels", "buckets", "buffers"});
}

TEST_CASE("a store remembers its problem, and names each difference from it") {
  const Scratch scratch;
  Problem problem{
      .objective = cut(), .constraint = {.k = 3, .quotas = {{"a=b", 1}, {"", 0}}}, .epsilon = 0.1};
  CHECK_FALSE(Store::stored_problem(scratch / "store"));
  Store::open(scratch / "store", problem).close();
  CHECK(describe(Store::stored_problem(scratch / "store").value()) == describe(problem));
  CHECK(describe(Store::open_existing(scratch / "store").problem()) == describe(problem));

  problem.constraint.k.reset();
  problem.seed = 9;
  const Error error = error_of([&] { Store::open(scratch / "store", problem); });
  CHECK(error.code() == ErrorCode::different_problem);
  CHECK(has(error.what(),
            "k is 3 in the store, but not set here; seed is 0 in the store, but 9 here"));
}

TEST_CASE("an invalid problem creates nothing") {
  const Scratch scratch;
  CHECK(error_of([&] { Store::open(scratch / "store", {}); }).code() == ErrorCode::invalid_problem);
  CHECK_FALSE(std::filesystem::exists(scratch / "store"));
}

TEST_CASE("a refused batch is not logged, and the store goes on") {
  const Scratch scratch;
  Store store = Store::open(scratch / "store", best_two());
  store.insert({.id = "a", .items = {"x"}});
  const auto before = contents_of(scratch / "store");
  const std::vector<Update> batch{Erase{"a"}, Insert{{.id = "b", .items = {{"x", -1}}}}};
  CHECK(error_of([&] { store.apply(batch, "moved"); }).position() == 1);
  CHECK(contents_of(scratch / "store") == before);
  CHECK(store.contains("a"));
  CHECK(store.bookmark().empty());
  CHECK(store.erase("a") == 2);
}

TEST_CASE("a bookmark is saved with its batch, or alone") {
  const Scratch scratch;
  const auto stored = [&] { return Store::open_read_only(scratch / "store").bookmark(); };
  Store store = Store::open(scratch / "store", best_two());
  store.apply(std::vector<Update>{Erase{"a"}}, "offset 1");
  CHECK(stored() == "offset 1");
  store.erase("b");
  store.checkpoint();
  CHECK(stored() == "offset 1");
  CHECK(store.apply({}, "offset 2") == 2);
  CHECK(stored() == "offset 2");
  store.apply(std::vector<Update>{Erase{"a"}}, "");
  CHECK(stored().empty());
}

TEST_CASE("the last 16 marks of replays outlive a kill, a purge and a copy, beside the bookmark") {
  const Scratch scratch;
  Store store = Store::open(scratch / "store", best_two());
  const std::vector<Update> one{Erase{"a"}};
  store.apply(one, "mine");
  std::vector<ReplayMark> expected;
  for (std::uint64_t run = 1; run <= 20; ++run) {
    store.replay(one, {run, 1, 2, 3});
    store.replay(one, {run, 2, 4, 3});
    if (run > 4 && run != 7) expected.push_back({run, 2, 4, 3});
    if (run == 10) store.checkpoint();
  }
  store.replay(one, expected.emplace_back(ReplayMark{7, 3, 5, 3}));
  const auto check = [&](const std::string& folder) {
    const Store reader = Store::open_read_only(scratch / folder);
    CHECK(reader.replay_marks() == expected);
    CHECK(reader.bookmark() == "mine");
    CHECK(reader.status().format == 1);
  };
  check("store");
  store.backup(scratch / "copy");
  check("copy");
  std::filesystem::remove(scratch / "copy/CURRENT");
  Store::salvage(scratch / "copy");
  check("copy");
  store.purge();
  check("store");
}

TEST_CASE("every field of an update survives its record, and absent is not empty") {
  using namespace std::string_literals;
  const std::vector<Update> updates{Insert{{.id = "zero\0byte"s,
                                            .items = {{"", 0}, {"x", 0.1}, {"x", 1e300}},
                                            .vector = {0.5F, -2},
                                            .score = -3,
                                            .group = "",
                                            .ends = {{"", "b"}},
                                            .expires = 0}},
                                    Insert{{.id = "bare"}}, Erase{"gone"}, Expire{-5}, Solve{}};
  storage::Codec codec;
  const storage::Address address{storage::Column::log, "12345678"};
  const std::string record(codec.encode(address, updates, {}));
  storage::LoggedBatch batch;
  codec.decode(address, record, batch);
  CHECK(batch.updates == widened(updates));
  CHECK_FALSE(batch.marks.bookmark);

  for (std::size_t at = 0; at < record.size(); ++at) {
    std::string flipped = record;
    flipped[at] ^= 1;
    REQUIRE(error_of([&] { codec.decode(address, flipped, batch); }).code() == ErrorCode::damaged);
  }
  const storage::Address elsewhere{storage::Column::log, "12345679"};
  CHECK(error_of([&] { codec.decode(elsewhere, record, batch); }).code() == ErrorCode::damaged);
}

TEST_CASE("a second writer is told that the store is in use, until the first closes") {
  const Scratch scratch;
  Store first = Store::open(scratch / "store", best_two());
  const Error error = error_of([&] { Store::open(scratch / "store", best_two()); });
  CHECK(error.code() == ErrorCode::store_in_use);
  CHECK(has(error.what(), "in use"));
  first.insert({.id = "a"});
  first.close();
  CHECK(Store::open(scratch / "store", best_two()).contains("a"));
}

TEST_CASE("a reader changes no file, and cannot write") {
  const Scratch scratch;
  Store writer = Store::open(scratch / "store", best_two());
  writer.insert({.id = "a", .items = {"x"}});
  const auto before = contents_of(scratch / "store");
  Store reader = Store::open_read_only(scratch / "store");
  CHECK(reader.solution() == writer.solution());
  CHECK(reader.verify().updates == 1);
  CHECK(error_of([&] { reader.erase("a"); }).code() == ErrorCode::unusable);
  reader.close();
  CHECK(contents_of(scratch / "store") == before);
}

TEST_CASE("a closed store throws") {
  const Scratch scratch;
  Store store = Store::open(scratch / "store", best_two());
  store.close();
  store.close();
  CHECK(error_of([&] { return store.solution(); }).code() == ErrorCode::unusable);
}

TEST_CASE("what is not a store is refused and left untouched") {
  const Scratch scratch;
  std::filesystem::create_directory(scratch / "folder");
  scratch.write("folder/notes.txt", "mine");
  const auto before = contents_of(scratch / "folder");
  for (const char* name : {"folder", "folder/notes.txt"}) {
    CHECK(error_of([&] { Store::open(scratch / name, best_two()); }).code() ==
          ErrorCode::not_a_store);
    CHECK(error_of([&] { Store::open_read_only(scratch / name); }).code() ==
          ErrorCode::not_a_store);
  }
  CHECK(contents_of(scratch / "folder") == before);
  CHECK(error_of([&] { Store::open_existing(scratch / "missing"); }).code() ==
        ErrorCode::not_a_store);
  CHECK_FALSE(std::filesystem::exists(scratch / "missing"));
}

}  // namespace dynsub::test
