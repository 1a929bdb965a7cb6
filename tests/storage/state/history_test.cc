#include <algorithm>

#include "storage/durable_engine.h"
#include "tests/support/files.h"
#include "tests/support/streams.h"

namespace dynsub::test {
namespace {

struct History {
  History() { apply(0, 50); }

  void apply(std::size_t from, std::size_t to) {
    for (; from < to; from += 5) store.apply(std::span(stream).subspan(from, 5), "bookmark");
  }

  Problem problem{.objective = coverage(), .constraint = at_most(3)};
  std::vector<Update> stream = random_stream(problem, 1, {.updates = 70, .most_live = 20});
  std::vector<Solution> truth = uninterrupted(problem, stream);
  Scratch scratch;
  Store store = Store::open(scratch / "store", problem, {.checkpoint_every = 20});
};

std::vector<Update> exported(const Store& store, bool is_whole) {
  std::vector<Update> updates;
  CHECK(store.export_updates([&](const Update& update) { updates.push_back(update); }) == is_whole);
  return updates;
}

bool any_file_has(const std::string& folder, const std::string& text) {
  return std::ranges::any_of(contents_of(folder), [&](const auto& file) {
    return file.second.find(text) != std::string::npos;
  });
}

}  // namespace

TEST_CASE_FIXTURE(History, "export gives the history, and after a purge the live elements") {
  CHECK(exported(store, true) == std::vector(stream.begin(), stream.begin() + 50));
  store.purge();
  apply(50, 70);
  Collection collection;
  for (const Update& update : stream) collection.apply(update);
  const std::vector<Update> live = exported(store, false);
  CHECK(live.size() == collection.live.size());
  for (const Update& update : live) {
    const Element& element = std::get<Insert>(update).element;
    CHECK(value_of(problem, {element}) == value_of(problem, {collection.live.at(element.id)}));
  }
}

TEST_CASE_FIXTURE(History,
                  "the solution after any update can be had while the history reaches it") {
  for (Sequence at = 0; at <= 50; ++at) CHECK(store.solution_at(at) == truth[at]);
  CHECK(has(error_of([&] { return store.solution_at(51); }).what(), "the last one is 50"));
  store.purge();
  apply(50, 60);
  for (Sequence at = 50; at <= 60; ++at) CHECK(store.solution_at(at) == truth[at]);
  const Error error = error_of([&] { return store.solution_at(49); });
  CHECK(error.code() == ErrorCode::no_history);
  CHECK(has(error.what(), "after update 50"));
  CHECK(has(store.verify().not_replayed, "before update 51"));
}

TEST_CASE_FIXTURE(History, "a backup is a store of its own, and overwrites nothing") {
  Store::open_read_only(scratch / "store").backup(scratch / "copy");
  store.purge();
  store.backup(scratch / "purged copy");
  for (const char* name : {"copy", "purged copy"}) {
    Store copy = Store::open(scratch / name, problem);
    CHECK(copy.solution() == truth[50]);
    CHECK(copy.bookmark() == "bookmark");
    copy.apply(std::span(stream).subspan(50));
    CHECK(copy.solution() == truth[70]);
    CHECK(copy.verify().updates == (std::string(name) == "copy" ? 70 : 20));
  }
  const auto before = contents_of(scratch / "copy");
  CHECK(has(error_of([&] { store.backup(scratch / "copy"); }).what(), "missing or empty"));
  CHECK(contents_of(scratch / "copy") == before);
}

TEST_CASE("after a purge no file has anything of a deleted or replaced element") {
  const float entry = 1234.567F;
  const std::vector<std::string> secrets{"secret id",
                                         "secret item",
                                         "secret group",
                                         "secret end",
                                         "secret data",
                                         "replaced item",
                                         std::string(reinterpret_cast<const char*>(&entry), 4)};
  for (Problem problem : every_kind_of_state()) {
    const bool takes_any = !problem.algorithm.starts_with("usm-");
    if (problem.objective.name != "coverage" || problem.constraint.k != 3 || !takes_any) continue;
    INFO(describe(problem));
    const Scratch scratch;
    const auto open = [&] { return Store::open(scratch / "store", problem, {.compress = false}); };
    open().insert({.id = "secret id",
                   .items = {{"secret item", 1e6}, "shared item"},
                   .vector = {entry},
                   .group = "secret group",
                   .ends = {{"secret end", "b"}},
                   .data = "secret data"});
    open().insert({.id = "kept", .items = {"replaced item"}, .group = "p"});
    Store store = open();
    store.insert({.id = "kept", .items = {"shared item"}, .group = "p"});
    store.erase("secret id");
    for (const std::string& secret : secrets) REQUIRE(any_file_has(scratch / "store", secret));
    const Solution before = store.solution();
    store.purge();
    for (const std::string& secret : secrets) CHECK(!any_file_has(scratch / "store", secret));
    CHECK(any_file_has(scratch / "store", "shared item"));
    store.close();
    CHECK(open().solution() == before);
  }
}

TEST_CASE("without history, a long sliding window holds the folder and the names level") {
  const Scratch scratch;
  const Problem problem{.objective = coverage(), .constraint = at_most(3)};
  const storage::Folder folder(scratch / "store", {.flush_bytes = 100'000});
  storage::DurableEngine store(folder, storage::Mode::write, &problem,
                               {.checkpoint_every = 100, .keep_history = false, .compress = false});
  std::uint64_t least_of_late = UINT64_MAX;
  for (int i = 0; i < 20'000; ++i) {
    const std::string id = std::to_string(i);
    store.apply(std::vector<Update>{Insert{{.id = id, .items = {id + std::string(500, 'x')}}},
                                    Erase{std::to_string(i - 100)}},
                {});
    if (i < 15'000 || i % 100 != 0) continue;
    std::uint64_t bytes = 0;
    for (const auto& file : folder.list()) bytes += file.second;
    least_of_late = std::min(least_of_late, bytes);
  }
  // Over 20 MB have been written, and the window is 60 kB. Compaction runs behind at its own pace.
  CHECK(least_of_late < 1'500'000);
  store.with_state(
      [](const storage::State& state) { CHECK(state.core.selector().structure().names == 200); });
}

TEST_CASE("a store that is opened again and again keeps few files") {
  const Scratch scratch;
  for (int i = 0; i < 100; ++i) {
    Store::open(scratch / "store", {.objective = additive(), .constraint = at_most(1)})
        .insert({.id = std::to_string(i), .score = 1});
  }
  CHECK(contents_of(scratch / "store").size() < 100);
}

TEST_CASE("a reader outlives every file that it was opened from") {
  const Scratch scratch;
  const Problem problem{.objective = coverage(), .constraint = at_most(3)};
  const auto stream = random_stream(problem, 1, {.updates = 100});
  Store::open(scratch / "store", problem).apply(std::span(stream).first(50));
  Store writer = Store::open_existing(scratch / "store");
  const Store reader = Store::open_read_only(scratch / "store");
  writer.apply(std::span(stream).subspan(50));
  writer.purge();
  CHECK(reader.verify().updates == 50);
  reader.backup(scratch / "copy");
  CHECK(Store::open_existing(scratch / "copy").solution() == uninterrupted(problem, stream)[50]);
}

}  // namespace dynsub::test
