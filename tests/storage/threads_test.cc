// CI also runs these under ThreadSanitizer.

#include <atomic>
#include <latch>
#include <thread>

#include "dynsub/select.h"
#include "storage/durable_engine.h"
#include "tests/storage/feeds.h"
#include "tests/support/custom.h"
#include "tests/support/files.h"
#include "tests/support/streams.h"
#include "tests/support/vectors.h"

namespace dynsub::test {

TEST_CASE("readers in other threads see the state between two batches") {
  for (const Objective& objective : {coverage(), log_det(), distinct_bytes(true)}) {
    const Problem problem{.objective = objective, .constraint = at_most(3)};
    const auto stream = random_stream(problem, 1, {.updates = 400, .most_live = 20});
    const auto truth = uninterrupted(problem, stream);
    const Scratch scratch;
    Store store = Store::open(scratch / "store", problem, {.checkpoint_every = 30});
    std::atomic<int> wrong = 0;
    const auto read = [&] {
      for (Sequence seen = 0; seen < stream.size(); std::this_thread::yield()) {
        const Solution now = store.solution();
        wrong += now.sequence % 4 != 0 || now.sequence < seen || now != truth[now.sequence] ? 1 : 0;
        wrong += store.status().checkpoint % 4 != 0 || store.contains("absent") ? 1 : 0;
        wrong +=
            store.take_changes().entered.size() > 3 || store.structure().instances == 0 ? 1 : 0;
        seen = now.sequence;
      }
    };
    {
      const std::jthread one(read);
      const std::jthread other(read);
      for (std::size_t done = 0; done < stream.size();) {
        done = store.apply(std::span(stream).subspan(done, 4));
        if (done == 200) store.purge();
      }
    }
    CHECK(wrong == 0);
  }
}

TEST_CASE("the last published state is read while a batch is under way") {
  for (const Objective& objective : {coverage(), facility_location()}) {
    const Problem problem{.objective = objective, .constraint = at_most(3)};
    const auto stream = random_stream(problem, 1);
    const Scratch scratch;
    Store store = Store::open(scratch / "store", problem);
    store.apply(std::span(stream).first(20));
    const Solution before = store.solution();
    int reads = 0;
    store.apply(std::span(stream).subspan(20), std::nullopt, [&](std::size_t /*done*/) {
      const std::jthread reader([&] {
        const Solution now = store.solution();
        const bool is_as_before = now.digest == before.digest && now.value == before.value &&
                                  store.sequence() == 20 && store.status().sequence == 20 &&
                                  store.size() == before.elements && store.selections().size() == 1;
        reads += is_as_before ? 1 : -100;
      });
    });
    CHECK(reads > 0);
  }
}

TEST_CASE("readers of a small store that is at rest all get its certificate") {
  const Scratch scratch;
  Store store = Store::open(scratch / "store", {facility_location(), at_most(3)});
  for (const Element& row : cloud(1, {.count = 30, .dimensions = 4})) store.insert(row);
  std::atomic<int> wrong = 0;
  const auto read = [&] {
    for (int i = 0; i < 20; ++i)
      wrong += store.solution().upper_bound && !store.contains("absent") ? 0 : 1;
  };
  {
    const std::jthread one(read);
    const std::jthread other(read);
  }
  CHECK(wrong == 0);
}

TEST_CASE("updates go on while a backup is under way") {
  const Problem problem{.objective = coverage(), .constraint = at_most(3)};
  const Scratch scratch;
  std::function<void()> during_backup;
  Store store = Store::open(scratch / "store", problem, {.pulse = [&] {
                              if (const auto once = std::exchange(during_backup, {})) once();
                            }});
  store.apply(random_stream(problem, 1));
  const Solution before = store.solution();
  during_backup = [&] {
    const std::jthread writer([&] {
      store.insert({.id = "meanwhile", .items = {"new"}});
      store.purge();
    });
  };
  store.backup(scratch / "copy");
  CHECK(store.contains("meanwhile"));
  CHECK(Store::open_read_only(scratch / "copy").solution() == before);
}

TEST_CASE("a follower and readers of the feed keep up with a writer in another thread") {
  const Problem problem{.objective = coverage(), .constraint = at_most(3)};
  const auto stream = widened(random_stream(problem, 4, {.updates = 1200, .most_live = 20}));
  const auto truth = uninterrupted(problem, stream);
  const auto picks = picks_uninterrupted(problem, stream);
  const Scratch scratch;
  storage::DurableEngine writer(storage::Folder(scratch / "store", {.flush_bytes = 30'000}),
                                storage::Mode::write, &problem, {.checkpoint_every = 70});
  Store follower = Store::open_read_only(scratch / "store");
  std::atomic<int> wrong = 0;
  const auto consume = [&](auto changes) {
    for (Sequence seen = 0; seen < stream.size(); std::this_thread::yield()) {
      const Feed feed = changes(seen);
      const Solution now = follower.solution();
      wrong += !is_true_feed(feed, seen, picks) || now != truth[now.sequence] ? 1 : 0;
      wrong += now.sequence % 4 != 0 || follower.status().synced > stream.size() ? 1 : 0;
      seen = feed.sequence;
    }
  };
  {
    const std::jthread following(consume, [&](Sequence seen) {
      follower.refresh();
      return follower.changes(seen);
    });
    const std::jthread beside_the_writer(consume, [&](Sequence seen) {
      return writer.with_feed(seen, [&](const auto& feed) { return feed.changes(seen, {}); });
    });
    for (std::size_t done = 0; done < stream.size();) {
      done = writer.apply(std::span(stream).subspan(done, 4), {});
      std::this_thread::sleep_for(std::chrono::microseconds(300));
    }
  }
  CHECK(wrong == 0);
}

TEST_CASE("several threads are within questions at once, beside a writer") {
  const Problem problem{facility_location(), at_most(3)};
  std::vector<Element> rows = cloud(1, {.count = 300, .dimensions = 8});
  const Scratch scratch;
  Store store = Store::open(scratch / "store", problem);
  for (const Element& row : rows) store.insert(row);
  Problem old_rows = problem;
  old_rows.where_not = {"new"};
  const RerankOptions request{.query = rows[0].vector, .where_not = {"new"}};
  const std::vector<std::string> chosen = store.select(old_rows).solution.ids;
  const Reranked reranked = store.rerank(5, request);

  std::latch both_inside(2);
  std::atomic<int> wrong = 0;
  const auto ask = [&] {
    bool has_met = false;
    const auto meet = [&](auto... /*report*/) {
      if (!std::exchange(has_met, true)) both_inside.arrive_and_wait();
    };
    for (int i = 0; i < 20; ++i) {
      wrong += store.select(old_rows, {.progress = meet}).solution.ids != chosen ? 1 : 0;
      wrong += store.rerank(5, request) != reranked ? 1 : 0;
    }
  };
  {
    const std::jthread one(ask);
    const std::jthread other(ask);
    both_inside.wait();
    for (std::size_t i = 1; i < 100; ++i)
      store.insert({.id = "new " + rows[i].id, .vector = rows[i].vector, .tags = {"new"}});
  }
  CHECK(wrong == 0);
}

TEST_CASE("the threads that compare vectors share nothing that they write") {
  const std::vector<Element> elements = cloud(1, {.count = 5100, .dimensions = 3});
  const Problem problem{
      .objective = facility_location(), .constraint = at_most(70), .tuning = {.tolerance = 0.9}};
  const Selected selected = select(problem, elements, {.threads = 3});
  CHECK(selected.indices.size() == 70);
  CHECK(selected.solution.upper_bound.value_or(0) >= selected.solution.value);
}

TEST_CASE("a batch is in the log once any thread can see it") {
  const Problem problem{.objective = coverage(), .constraint = at_most(3)};
  const auto stream = random_stream(problem, 3, {.updates = 3000, .most_live = 20});
  const Scratch scratch;
  Store store = Store::open(scratch / "store", problem);
  const std::jthread writing([&] {
    for (std::size_t done = 0; done < stream.size();)
      done = store.apply(std::span(stream).subspan(done, 300));
  });
  for (Sequence seen = 0; seen < stream.size();) {
    seen = store.solution().sequence;
    REQUIRE(seen % 300 == 0);
    REQUIRE(Store::open_read_only(scratch / "store").solution().sequence >= seen);
  }
  CHECK(store.solution() == uninterrupted(problem, stream).back());
}

TEST_CASE(
    "a store opens, verifies, exports and backs up beside a writer that flushes and compacts") {
  const Problem problem{.objective = coverage(), .constraint = at_most(3)};
  const auto stream = random_stream(problem, 2, {.updates = 3000, .most_live = 20});
  const auto truth = uninterrupted(problem, stream);
  const Scratch scratch;
  storage::DurableEngine writer(storage::Folder(scratch / "store", {.flush_bytes = 40'000}),
                                storage::Mode::write, &problem, {.checkpoint_every = 50});
  std::atomic<Sequence> acknowledged = 0;
  const std::jthread writing([&] {
    while (acknowledged < stream.size()) {
      acknowledged = writer.apply(std::span(stream).subspan(acknowledged, 4), {});
      std::this_thread::sleep_for(std::chrono::microseconds(500));
    }
  });
  for (Sequence seen = 0, round = 0; seen < stream.size(); ++round) {
    const Sequence promised = acknowledged;
    const Store reader = Store::open_read_only(scratch / "store");
    seen = reader.solution().sequence;
    REQUIRE(seen >= promised);
    REQUIRE(reader.solution() == truth[seen]);
    std::size_t exported = 0;
    reader.export_updates([&](const Update& update) { REQUIRE(update == stream[exported++]); });
    REQUIRE(exported == seen);
    REQUIRE(reader.verify().updates == seen);
    REQUIRE(reader.status().checkpoint <= seen);
    const std::string copy = scratch / ("copy " + std::to_string(round));
    reader.backup(copy);
    REQUIRE(Store::open_read_only(copy).solution() == truth[seen]);
  }
}

}  // namespace dynsub::test
