#include <algorithm>
#include <span>

#include "dynsub/engine.h"
#include "dynsub/store.h"
#include "storage/disk/database.h"
#include "storage/durable_engine.h"
#include "storage/format/keys.h"
#include "tests/support/files.h"
#include "tests/support/streams.h"

namespace dynsub::test {
namespace {

std::vector<Update> window(std::size_t from, std::size_t to, std::size_t size) {
  Dice dice(from);
  std::vector<Update> stream;
  for (std::size_t i = from; i < to; ++i) {
    Element element{.id = std::to_string(i)};
    for (std::size_t j = 1 + dice.below(6); j > 0; --j) {
      element.items.emplace_back(std::to_string(dice.below(300)));
    }
    stream.emplace_back(Insert{element});
    if (i >= size) stream.emplace_back(Erase{std::to_string(i - size)});
  }
  return stream;
}

}  // namespace

TEST_CASE("a large store keeps its checkpoints small, and loads the same with or without threads") {
  const Problem problem{.objective = coverage(), .constraint = at_most(10)};
  const auto stream = window(0, 45'000, 35'000);
  const Scratch scratch;
  Store store = Store::open(scratch / "store", problem);
  for (std::size_t done = 0; done < stream.size(); done += 1000) {
    store.apply(std::span(stream).subspan(done, 1000));
    if (done >= 35'000) REQUIRE(store.status().checkpoint + 10'000 > done);
  }
  for (const std::size_t threads : {1U, 2U}) {
    const Store reader = Store::open_read_only(scratch / "store", {.threads = threads});
    CHECK(reader.solution() == store.solution());
    CHECK(reader.verify().not_replayed.empty());
  }

  // The thread that reads ahead is far in front when the damage is met.
  store.close();
  storage::Database(storage::Folder(scratch / "store"), storage::Database::Access::write)
      .put(storage::Column::elements, storage::number_key(12'000), "not a record");
  CHECK(has(error_of([&] { Store::open_read_only(scratch / "store"); }).what(),
            "the record 12000 in the column family elements fails its checksum"));
}

TEST_CASE("closing and reopening at every point gives the state of an uninterrupted run") {
  for (Problem problem : every_kind_of_state()) {
    problem.epsilon = 0.8;
    INFO(describe(problem));
    const auto stream = random_stream(problem, 7, {.updates = 16, .most_live = 6, .decades = 18});
    const auto truth = uninterrupted(problem, stream);
    const Scratch scratch;
    for (std::size_t done = 0; done < stream.size(); ++done) {
      Store store = Store::open(scratch / "store", problem);
      REQUIRE(store.solution() == truth[done]);
      REQUIRE(store.recovery().replayed == 0);
      store.apply({&stream[done], 1});
    }
    CHECK(Store::open_read_only(scratch / "store", problem).verify().not_replayed.empty());
  }
}

TEST_CASE("a crash after any batch gives that state too, whatever the batches and checkpoints") {
  Dice dice(1);
  for (Problem problem : every_kind_of_state()) {
    problem.epsilon = 0.8;
    INFO(describe(problem));
    const auto stream = random_stream(problem, 8, {.updates = 60, .most_live = 20, .decades = 18});
    const auto truth = uninterrupted(problem, stream);
    const Scratch scratch;
    const StoreOptions options{.checkpoint_every = 1 + dice.below(25)};
    Store store = Store::open(scratch / "store", problem, options);
    for (std::size_t done = 0; done < stream.size();) {
      const std::size_t size = std::min(1 + dice.below(12), stream.size() - done);
      done = store.apply(std::span(stream).subspan(done, size));
      copy_folder(scratch / "store", scratch / "crashed");
      const Store recovered = Store::open_read_only(scratch / "crashed", problem);
      REQUIRE(recovered.solution() == truth[done]);
      REQUIRE(recovered.recovery().replayed < options.checkpoint_every);
    }
    CHECK(Store::open(scratch / "crashed", problem).verify().updates == stream.size());
  }
}

TEST_CASE("recovery loads the structure: it neither replays the history nor solves again") {
  for (const char* algorithm : {"buffered-levels", "leveling"}) {
    const Scratch scratch;
    Store store =
        Store::open(scratch / "store",
                    {.objective = coverage(), .constraint = at_most(5), .algorithm = algorithm});
    store.apply(window(0, 4000, 3000));
    store.checkpoint();
    const std::uint64_t at_checkpoint = store.solution().queries;
    const std::size_t chosen = store.structure().chosen;
    store.apply(window(4000, 4005, 3000));

    const Store recovered = Store::open_read_only(scratch / "store");
    CHECK(recovered.solution() == store.solution());
    CHECK(recovered.recovery().replayed == 10);
    // One query to put each chosen element back, which is less than one for each live element.
    CHECK(recovered.recovery().queries == chosen + store.solution().queries - at_checkpoint);
    CHECK(chosen < 200);

    const StoreStatus status = recovered.status();
    CHECK(status.element_records == 3000);
    CHECK(status.level_records > 0);
    CHECK(status.bucket_records > 0);
    CHECK((status.buffer_records > 0) == (std::string(algorithm) == "buffered-levels"));
  }
}

TEST_CASE("a checkpoint writes only what has changed") {
  const Scratch scratch;
  Store store = Store::open(
      scratch / "store",
      {.objective = coverage(), .constraint = at_most(5), .algorithm = "buffered-levels"});
  const auto bytes_of_checkpoint = [&] {
    const std::uint64_t before = store.status().bytes;
    store.checkpoint();
    return store.status().bytes - before;
  };
  store.apply(window(0, 6000, 6000));
  const std::uint64_t whole = bytes_of_checkpoint();
  store.apply(window(6000, 6001, 7000));
  CHECK(bytes_of_checkpoint() < whole / 10);
}

TEST_CASE("left to itself, a store checkpoints as the work adds up") {
  const Scratch scratch;
  Store store =
      Store::open(scratch / "store",
                  {.objective = coverage(), .constraint = at_most(20), .algorithm = "leveling"});
  for (std::size_t i = 0; store.solution().queries < 10'000'000; i += 50) {
    store.apply(window(i, i + 50, 100));
  }
  const Recovery recovery = Store::open_read_only(scratch / "store").recovery();
  CHECK(recovery.checkpoint > 0);
  CHECK(recovery.queries < 5'000'000);
}

TEST_CASE("a large store reopens whole, and a bad record is named, with one thread or two") {
  const Scratch scratch;
  const std::string folder = scratch / "store";
  std::vector<Update> updates;
  for (int i = 0; i < 10'500; ++i) {
    Element element{.id = std::to_string(i), .items = {"a", {"b", i % 3 == 0 ? 2.0 : 1.0}}};
    if (i % 5 == 0) element.data = element.id;
    updates.emplace_back(Insert{element});
  }
  Store::open(folder, {.objective = coverage(), .constraint = at_most(3)}).apply(updates);
  for (const std::size_t threads : {1, 2}) {
    std::vector<Update> found;
    Store::open_read_only(folder, {.threads = threads}).for_each_element([&](const Element& one) {
      found.emplace_back(Insert{one});
    });
    CHECK(found == updates);
  }
  storage::Database(storage::Folder(folder), storage::Database::Access::write)
      .put(storage::Column::elements, storage::number_key(9000), "not a whole record");
  for (const std::size_t threads : {1, 2}) {
    const Error error = error_of([&] { Store::open_read_only(folder, {.threads = threads}); });
    CHECK(has(error.what(), "the record 9000 in the column family elements fails its checksum"));
  }
}

TEST_CASE("a writer that has made table files leaves nothing in RocksDB's log when it closes") {
  const Scratch scratch;
  const storage::Folder folder(scratch / "store", {.flush_bytes = 5000});
  const Problem problem{.objective = coverage(), .constraint = at_most(3)};
  storage::DurableEngine store(folder, storage::Mode::write, &problem, {});
  for (const std::size_t bytes : {6000, 10}) {
    const Update update = Insert{{.id = "a", .items = {"a"}, .data = std::string(bytes, 'd')}};
    store.apply({&update, 1}, {});
  }
  store.close();
  for (const auto& [name, size] : folder.list()) CHECK((!name.ends_with(".log") || size == 0));
  CHECK(Store::open_read_only(folder.path()).verify().updates == 2);
}

}  // namespace dynsub::test
