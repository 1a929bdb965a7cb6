// A read-only store that is refreshed beside a writer.

#include "storage/durable_engine.h"
#include "tests/storage/feeds.h"
#include "tests/support/files.h"

namespace dynsub::test {
namespace {

struct Followed {
  Problem problem{coverage(), at_most(3)};
  std::vector<AnyUpdate> stream = with_selections(
      problem, with_edits(problem, random_stream(problem, 7, {.updates = 150}), 7), 7);
  std::vector<Solutions> truth = all_uninterrupted(problem, stream);
  Scratch scratch;
  std::string folder = scratch / "store";
};

}  // namespace

TEST_CASE_FIXTURE(Followed, "a follower that keeps up misses nothing, whatever the writer drops") {
  const std::vector<PickSets> picks = picks_uninterrupted(problem, stream);
  for (const bool keeps_history : {true, false}) {
    std::filesystem::remove_all(folder);
    storage::DurableEngine writer(storage::Folder(folder, {.flush_bytes = 20'000}),
                                  storage::Mode::write, &problem,
                                  {.checkpoint_every = 25, .keep_history = keeps_history});
    Store follower = Store::open_read_only(folder);
    Dice dice(1);
    Mirror careful;
    for (Sequence seen = 0; seen < stream.size();) {
      const std::size_t count = std::min(1 + dice.below(5), stream.size() - seen);
      const std::string bookmark = std::to_string(seen);
      const Sequence last = writer.apply(std::span(stream).subspan(seen, count), {bookmark});
      if (dice.chance(0.05)) writer.purge();
      if (dice.chance(0.1)) writer.sync();
      REQUIRE(follower.refresh() == last);
      REQUIRE(solutions_of(follower) == truth[last]);
      REQUIRE(follower.bookmark() == bookmark);
      REQUIRE(is_true_feed(follower.changes(seen), seen, picks));
      const Sequence next = careful.sequence + 1;
      careful.apply(follower.changes(careful.sequence, {.synced = true}));
      REQUIRE(careful.picks == picks[careful.sequence]);
      REQUIRE(follower.export_from(
                  next, [](const AnyUpdate&) {}, careful.sequence) == careful.sequence + 1);
      REQUIRE(follower.status().synced == writer.status().synced);
      REQUIRE(follower.status().checkpoint == writer.status().checkpoint);
      const auto compare = [&](const AnyUpdate& update) { REQUIRE(update == stream[seen++]); };
      REQUIRE(follower.export_from(seen + 1, compare) == last + 1);
      if (dice.chance(0.1)) static_cast<void>(follower.verify());
    }
  }
}

TEST_CASE("a refresh does the work of the new updates, and loads nothing again") {
  const Scratch scratch;
  const Problem problem{additive(), at_most(1)};
  Store writer = Store::open(scratch / "store", problem);
  Batch batch;
  for (int i = 0; i < 3000; ++i) batch.add(Insert{{.id = std::to_string(i), .score = 1}});
  writer.write(batch);
  writer.checkpoint();
  int pulses = 0;
  Store follower = Store::open_read_only(scratch / "store", {.pulse = [&] { ++pulses; }});
  const int to_open = std::exchange(pulses, 0);
  writer.erase("0");
  CHECK(follower.refresh() == 3001);
  writer.erase("1");
  writer.close();
  writer = Store::open_existing(scratch / "store");
  writer.erase("2");
  CHECK(follower.refresh() == 3003);
  CHECK(follower.refresh() == 3003);
  CHECK(pulses < to_open / 4);
  CHECK(follower.solution() == writer.solution());
  CHECK(writer.refresh() == 3003);
}

TEST_CASE_FIXTURE(Followed, "a follower that the history has left behind loads the store again") {
  Store::open(folder, problem).write(batch_of(stream, 0, 10));
  Store follower = Store::open_read_only(folder, {.lazy = true});
  Store writer = Store::open_existing(folder);
  writer.write(batch_of(stream, 10, 30));
  writer.purge();
  CHECK(follower.refresh() == 30);
  CHECK(solutions_of(follower) == truth[30]);
  CHECK(error_of([&] { return follower.changes(10); }).code() == ErrorCode::no_history);
  CHECK(has(error_of([&] { follower.export_from(11, {}); }).what(), "begins with update 31"));
}

TEST_CASE_FIXTURE(Followed, "a follower does not build on updates that the store no longer has") {
  Store::open(folder, problem).write(batch_of(stream, 0, 10));
  copy_folder(folder, scratch / "before");
  Store::open_existing(folder).insert({.id = "undone", .items = {"a", "b", "c", "d", "e"}});
  for (const Sequence end : {10U, 11U, 15U}) {
    for (const bool checkpoints : {false, true}) {
      copy_folder(folder, scratch / "followed");
      Store follower = Store::open_read_only(scratch / "followed");
      std::filesystem::remove_all(scratch / "followed");
      copy_folder(scratch / "before", scratch / "followed");
      Store writer = Store::open_existing(scratch / "followed");
      writer.write(batch_of(stream, 10, end));
      if (checkpoints) writer.checkpoint();
      CHECK(follower.refresh() == end);
      CHECK(solutions_of(follower) == truth[end]);
      CHECK(error_of([&] { return follower.changes(11); }).code() == ErrorCode::no_history);
      CHECK(error_of([&] { follower.export_from(12, {}); }).code() == ErrorCode::no_history);
      CHECK(follower.changes(follower.snapshot().sequence).entries.empty());
      writer.close();
      std::filesystem::remove_all(scratch / "followed");
    }
  }
}

TEST_CASE_FIXTURE(Followed, "a refresh that is stopped leaves a state that the writer had") {
  Store writer = Store::open(folder, problem, {.checkpoint_every = 60});
  int left = -1;
  Store follower = Store::open_read_only(folder, {.pulse = [&] {
                                           if (left-- == 0) throw std::runtime_error("stop");
                                         }});
  int stops = 0;
  for (Sequence done = 0; done + 40 <= stream.size(); done += 40) {
    writer.write(batch_of(stream, done, done + 40));
    for (int patience = 0; follower.sequence() < done + 40; patience += 1 + patience) {
      left = patience;
      try {
        follower.refresh();
      } catch (const std::runtime_error&) {
        ++stops;
      }
      left = -1;
      REQUIRE(follower.sequence() % 40 == 0);
      REQUIRE(solutions_of(follower) == truth[follower.sequence()]);
    }
  }
  CHECK(stops > 0);
}

TEST_CASE_FIXTURE(Followed, "an export may begin and end within a batch") {
  Store store = Store::open(folder, problem);
  for (const Sequence first : {0U, 10U, 20U}) store.write(batch_of(stream, first, first + 10));
  Batch exported;
  const auto keep = [&](const AnyUpdate& update) { exported.add(update); };
  CHECK(store.export_from(7, keep, 24) == 25);
  CHECK(store.export_from(31, keep) == 31);
  CHECK(exported.updates() == batch_of(stream, 6, 24).updates());
  CHECK(error_of([&] { store.export_from(32, keep); }).code() == ErrorCode::no_history);
}

}  // namespace dynsub::test
