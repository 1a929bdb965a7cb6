// What later and earlier releases have written.

#include <algorithm>
#include <filesystem>

#include "dynsub/store.h"
#include "engine/base/hash.h"
#include "storage/state/checkpoint.h"
#include "tests/support/combinations.h"
#include "tests/support/edits.h"
#include "tests/support/files.h"

namespace dynsub::test {
namespace {

using storage::Column;

void add_edits(std::vector<AnyUpdate>& updates, int newest) {
  const auto id = [&](int back) { return "élément " + std::to_string(newest - back); };
  updates.insert(updates.end(), {Amend{.id = id(0),
                                       .add = {{"added", 0.3}},
                                       .remove = {"shared"},
                                       .vector = std::vector<float>{1, 2, 3},
                                       .score = 0.75,
                                       .group = "odd",
                                       .ends = std::nullopt,
                                       .expires = std::nullopt,
                                       .data = "new",
                                       .size = 2,
                                       .given = false},
                                 Link{{id(0), id(1)}, 0.5, 20}, Link{{id(0), id(2)}, 1, {}, true},
                                 Unlink{{id(1), "shared"}, true}, Erase{"2", /*detach=*/true}});
}

// The history of a fixture. It uses each field and each kind of update that its format has, and
// must never change.
std::vector<AnyUpdate> fixture_history(int format) {
  std::vector<AnyUpdate> updates;
  for (int i = 0; i < 12; ++i) {
    const auto number = static_cast<float>(i);
    updates.emplace_back(Insert{{.id = "élément " + std::to_string(i),
                                 .items = {"shared", {std::to_string(i % 5), 0.1 * i}},
                                 .vector = {number - 4, 1, number * number / 8},
                                 .score = i % 3 * 0.25,
                                 .group = i % 2 == 0 ? "even" : "odd",
                                 .ends = {{std::to_string(i), "hub"}},
                                 .expires = i,
                                 .data = std::string(2, static_cast<char>(i))}});
    if (i == 5) updates.insert(updates.end(), {Erase{"élément 3"}, Solve{}, Erase{"absent"}});
    if (i == 9) updates.insert(updates.end(), {Expire{1}, Solve{.replace = true}});
    if (format >= 4 && (i == 2 || i == 8)) add_edits(updates, i);
    if (format < 2 || (i != 4 && i != 10)) continue;
    updates.emplace_back(Insert{{.id = "given " + std::to_string(i),
                                 .vector = {number, 1, 0},
                                 .size = number / 8,
                                 .given = true}});
    updates.emplace_back(Solve{.k = i / 2});
  }
  return updates;
}

Problem fixture_problem() {
  return {.objective = facility_location({{1, 0, 0}, {-1, 2, 0}, {0, 1, 9}}, rbf(0.05)),
          .constraint = {.k = 3, .per_group = 2, .quotas = {{"odd", 1}}},
          .seed = 7};
}

void change_head(const std::string& folder, const std::function<void(storage::Head&)>& change) {
  storage::Database database(storage::Folder(folder), storage::Database::Access::write);
  auto head = storage::read_meta<storage::Head>(database, storage::checkpoint_key);
  change(head);
  database.put(Column::meta, storage::checkpoint_key,
               storage::Codec().encode({Column::meta, storage::checkpoint_key}, head));
}

void check_opens_whole(const std::string& folder, int format = 1) {
  const std::vector<AnyUpdate> history = fixture_history(format);
  Store store = Store::open(folder, fixture_problem());
  std::vector<AnyUpdate> exported;
  CHECK(store.export_all([&](const AnyUpdate& update) { exported.push_back(update); }));
  CHECK(exported == history);
  CHECK(store.bookmark() == "second part");
  CHECK(store.verify().updates == history.size());
  CHECK(store.status().format == format);

  Judge judge(fixture_problem());
  for (const AnyUpdate& update : history) judge.apply_any(update);
  store.for_each_element([&](const Element& element) {
    CHECK(in_order(element) == in_order(judge.collection().live.at(element.id)));
  });
  CHECK(judge.check_against_optimum(store.solution()) >= 0.5);
  CHECK(store.erase("élément 11") == history.size() + 1);
}

// It has table files, and a tail to redo, as a kill leaves it.
void write_fixture(const std::string& folder, int format = 1) {
  const std::vector<AnyUpdate> history = fixture_history(format);
  const Scratch scratch;
  {
    Store first = Store::open(scratch / "store", fixture_problem());
    first.write(batch_of(history, 0, 3));
    first.checkpoint();
    first.write(batch_of(history, 3, 10), "first part");
  }
  Store store = Store::open_existing(scratch / "store");
  store.write(batch_of(history, 10, history.size()), "second part");
  store.sync();
  copy_folder(scratch / "store", folder);
}

}  // namespace

// Give --write-fixture=1 once, when the format's version has risen.
TEST_CASE("a store of each format version opens whole") {
  const std::string fixtures = DYNSUB_FIXTURES "/format-";
  if (flag("write-fixture", 0) == 1) {
    const std::string folder = fixtures + std::to_string(storage::format_version);
    write_fixture(folder, storage::format_version);
    std::filesystem::remove(folder + "/LOCK");
  }
  for (int version = 1; version <= storage::format_version; ++version) {
    const Scratch scratch;
    copy_folder(fixtures + std::to_string(version), scratch / "store");
    check_opens_whole(scratch / "store", version);
  }
}

TEST_CASE(
    "a store saved by another revision of the algorithm opens whole, and is built anew once") {
  const Scratch scratch;
  write_fixture(scratch / "store");
  change_head(scratch / "store", [](storage::Head& head) { head.revision = 0; });
  CHECK(Store::open_read_only(scratch / "store").recovery().rebuilt);
  check_opens_whole(scratch / "store");
  const Store store = Store::open_read_only(scratch / "store");
  CHECK(!store.recovery().rebuilt);
  CHECK(has(store.verify().not_replayed, "built anew"));
  CHECK(error_of([&] { return store.solution_at(3); }).code() == ErrorCode::no_history);
}

TEST_CASE("every algorithm can be built anew from the elements, and goes on") {
  for (Problem problem : every_kind_of_state()) {
    problem.epsilon = 0.8;
    INFO(describe(problem));
    const auto stream = random_stream(problem, 3, {.updates = 30, .most_live = 12});
    const Scratch scratch;
    Store::open(scratch / "store", problem).apply(std::span(stream).first(stream.size() - 4));
    change_head(scratch / "store", [](storage::Head& head) { head.revision = 0; });
    Store store = Store::open(scratch / "store", problem);
    store.apply(std::span(stream).last(4));
    CHECK(store.verify().updates == stream.size());
    CHECK(store.solution().elements == uninterrupted(problem, stream).back().elements);
  }
}

TEST_CASE("a store of a newer format is refused and left untouched, by salvage too") {
  const Scratch scratch;
  const std::string folder = scratch / "store";
  write_fixture(folder);
  std::string slot = std::string("dynsub\0\0", 8) +
                     storage::number_key(storage::format_version + 1) + storage::number_key(0);
  slot += storage::number_key(engine::hash_bytes(slot));
  write_file(folder + "/DYNSUB", slot);
  const auto before = contents_of(folder);
  CHECK(error_of([&] { Store::open(folder, fixture_problem()); }).code() ==
        ErrorCode::newer_format);
  CHECK(error_of([&] { Store::open_read_only(folder); }).code() == ErrorCode::newer_format);
  CHECK(error_of([&] { Store::salvage(folder); }).code() == ErrorCode::newer_format);
  CHECK(contents_of(folder) == before);
}

}  // namespace dynsub::test
