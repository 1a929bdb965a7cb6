// The feed of changes, and what else a reader gets without the elements.

#include "storage/disk/database.h"
#include "storage/format/records.h"
#include "tests/storage/feeds.h"
#include "tests/support/combinations.h"
#include "tests/support/files.h"

namespace dynsub::test {
namespace {

using storage::Column;
using storage::Database;
using Ids = std::vector<std::string>;
using Entries = std::vector<FeedEntry>;

const Problem best_one{additive(), at_most(1)};

// An even update n brings the element "n", which beats "1", and the next one deletes it.
void overtake(Store& store, int count) {
  Batch batch;
  for (Sequence n = store.sequence() + 1; count-- > 0; ++n) {
    batch.add(Insert{{.id = std::to_string(n), .score = n % 2 == 0 ? 4.0 : 2.0}});
    if (n > 1 && n % 2 != 0) batch.updates().back() = Erase{std::to_string(n - 1)};
  }
  store.write(batch);
}

template <class Change>
void change_records(const std::string& folder, Change change) {
  Database database(storage::Folder(folder), Database::Access::write);
  storage::Codec codec;
  const storage::Address address{Column::meta, storage::checkpoint_key};
  storage::Head head;
  codec.decode(address, database.get(Column::meta, address.key).value(), head);
  Database::Changes changes(database);
  change(head, changes);
  changes.put(Column::meta, address.key, codec.encode(address, head));
  database.write(changes);
  database.flushes().flush_and_close();
}

ErrorCode code_of_changes(const Store& store, Sequence since, const FeedOptions& options = {}) {
  return error_of([&] { return store.changes(since, options); }).code();
}

void check_feed_of(const Problem& problem, const std::vector<AnyUpdate>& stream, Dice& dice) {
  const std::vector<PickSets> truth = picks_uninterrupted(problem, stream);
  const std::vector<Solutions> solutions = all_uninterrupted(problem, stream);
  const Scratch scratch;
  Store store = Store::open(scratch / "store", problem, {.checkpoint_every = 1 + dice.below(30)});
  for (Sequence done = 0; done < stream.size();) {
    done = store.write(batch_of(stream, done, std::min(done + 1 + dice.below(3), stream.size())));
    REQUIRE(solutions_of(store) == solutions[done]);
  }
  REQUIRE(is_true_feed(store.changes(0), 0, truth));
  const Store killed = Store::open_read_only(scratch / "store", problem);
  REQUIRE(killed.changes(0).entries == store.changes(0).entries);
  const Sequence since = dice.below(stream.size());
  REQUIRE(is_true_feed(killed.changes(since), since, truth));
  for (auto [name, solution] : solutions[since]) {
    std::ranges::sort(solution.ids);
    REQUIRE(killed.ids_at(since, name) == solution.ids);
  }
  Mirror mirror;
  mirror.apply(killed.snapshot());
  REQUIRE(mirror.picks == truth.back());
  static_cast<void>(store.verify());
}

}  // namespace

TEST_CASE("the feed has the differences between successive selections, for every algorithm") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  const auto check = [&](const Problem& problem, const std::vector<Update>& plain) {
    INFO(describe(problem), " seed ", seed);
    Dice dice(seed);
    const std::vector<AnyUpdate> stream = with_edits(problem, plain, seed);
    check_feed_of(problem, dice.chance(0.4) ? with_selections(problem, stream, seed) : stream,
                  dice);
  };
  std::set<std::string> algorithms;
  for (const Problem& problem : every_kind_of_state()) {
    const bool is_new = algorithms.insert(problem.algorithm).second;
    if (++seed % (problem.algorithm == "auto" ? 2 : 12) == 0 || is_new || problem.constraint.within)
      check(problem, random_stream(problem, seed, {.updates = 30}));
  }
  for (const Combination& combination : every_combination()) {
    if (++seed % 4 == 0) check(combination.problem, combination.stream(seed, {.updates = 30}));
  }
}

TEST_CASE("an element that changes its group leaves the old one first, and a drop empties") {
  const Scratch scratch;
  Problem by_group = best_one;
  by_group.each_group = true;
  Store store = Store::open(scratch / "store", by_group);
  store.insert({.id = "x", .score = 1, .group = "z"});
  store.insert({.id = "x", .score = 2, .group = "z"});
  store.insert({.id = "x", .score = 2, .group = "a"});
  store.drop("main");
  CHECK(store.changes(0).entries == Entries{{1, "main", "z", {"x"}, {}},
                                            {3, "main", "z", {}, {"x"}},
                                            {3, "main", "a", {"x"}, {}},
                                            {4, "main", "a", {}, {"x"}}});
  CHECK(store.changes(0, {.name = "other"}).entries.empty());
  CHECK(store.changes(0, {.limit = 2}).entries.size() == 3);
  CHECK(store.changes(0, {.limit = 2}).sequence == 3);
  CHECK(store.ids_at(3, "main", "a") == Ids{"x"});
  CHECK(store.ids_at(3, "main", "z").empty());
  CHECK(error_of([&] { return store.ids_at(4); }).code() == ErrorCode::invalid_problem);
  CHECK(store.status().changes == 4);
}

TEST_CASE("a redefinition has an element leave its group before it enters the whole") {
  const Scratch scratch;
  Problem by_group = best_one;
  by_group.each_group = true;
  Store store = Store::open(scratch / "store", by_group);
  store.insert({.id = "x", .score = 1, .group = "a"});
  store.define("main", best_one);
  store.define("main", by_group);
  CHECK(store.changes(1).entries == Entries{{2, "main", "a", {}, {"x"}},
                                            {2, "main", {}, {"x"}, {}},
                                            {3, "main", {}, {}, {"x"}},
                                            {3, "main", "a", {"x"}, {}}});
}

TEST_CASE("each store and each backup has an epoch of its own") {
  const Scratch scratch;
  std::set<std::uint64_t> epochs;
  for (const std::string name : {"a", "b"}) {
    const Store store = Store::open(scratch / name, best_one);
    epochs.insert(store.status().epoch);
    for (const char* copy : {" copy", " other copy"}) {
      store.backup(scratch / (name + copy));
      epochs.insert(Store::open_read_only(scratch / (name + copy)).status().epoch);
    }
  }
  CHECK(epochs.size() == 6);
}

TEST_CASE("a reader can stop at what is synced") {
  const Scratch scratch;
  Store store = Store::open(scratch / "store", best_one);
  overtake(store, 2);
  store.sync();
  overtake(store, 2);
  const Store reader = Store::open_read_only(scratch / "store");
  for (const Store* one : std::array<const Store*, 2>{&store, &reader}) {
    CHECK(std::pair(one->changes(0).sequence, one->changes(0).synced) == std::pair(4UL, 2UL));
    CHECK(one->changes(1, {.synced = true}).entries == Entries{{2, "main", {}, {"2"}, {"1"}}});
    CHECK(one->changes(3, {.synced = true}).sequence == 3);
    CHECK(one->snapshot({.synced = true}).entries == Entries{{2, "main", {}, {"2"}, {}}});
    CHECK(one->status().synced == 2);
    CHECK(code_of_changes(*one, 5) == ErrorCode::no_history);
  }
}

TEST_CASE("a long feed is read from any update, and a lost record of it is damage") {
  const Scratch scratch;
  const std::string folder = scratch / "store";
  Store store = Store::open(folder, best_one, {.checkpoint_every = 1500});
  for (int i = 0; i < 6; ++i) overtake(store, 1500);
  store.close();
  store = Store::open_read_only(folder, {.lazy = true});
  for (const Sequence update : {2U, 1024U, 1500U, 3000U, 3002U, 8998U}) {
    CHECK(store.ids_at(update) == Ids{std::to_string(update)});
    CHECK(store.changes(update).entries.size() == 9000 - update);
  }
  change_records(folder, [](storage::Head& /*head*/, Database::Changes& changes) {
    changes.erase(Column::meta, std::string(storage::moves_prefix) + storage::number_key(1500));
  });
  store = Store::open_read_only(folder);
  CHECK(code_of_changes(store, 1000) == ErrorCode::damaged);
  CHECK(store.changes(1500).entries.size() == 7500);
  CHECK(error_of([&] { return store.verify(); }).code() == ErrorCode::damaged);
}

TEST_CASE("a purge restarts the feed, erases its ids, and keeps the epoch") {
  const Scratch scratch;
  Store store = Store::open(scratch / "store", best_one, {.compress = false});
  store.insert({.id = "secret", .score = 9});
  store.checkpoint();
  store.erase("secret");
  const Feed before = store.changes(0);
  store.purge();
  store.insert({.id = "next", .score = 1});
  CHECK(has(error_of([&] { return store.changes(1); }).what(), "since update 2"));
  const Feed after = store.changes(before.sequence, {.epoch = before.epoch});
  CHECK(after.entries == Entries{{3, "main", {}, {"next"}, {}}});
  CHECK(!store.changes(2).follows_break);
  store.close();
  CHECK(!is_on_disk(scratch / "store", "secret"));
}

TEST_CASE("a break restarts the feed in another epoch") {
  const Scratch scratch;
  const std::string folder = scratch / "store";
  Store store = Store::open(folder, best_one);
  overtake(store, 4);
  const std::uint64_t epoch = store.changes(0).epoch;
  store.close();
  SUBCASE("a checkpoint by a release that keeps no feed") {
    change_records(folder, [](storage::Head& head, auto& /*changes*/) { head.feed.reset(); });
  }
  SUBCASE("a new revision") {
    change_records(folder, [](storage::Head& head, auto& /*changes*/) { --head.revision; });
  }
  SUBCASE("a salvage") {
    std::filesystem::remove(folder + "/CURRENT");
    static_cast<void>(Store::salvage(folder));
  }
  const Feed snapshot = Store::open_read_only(folder).snapshot();
  store = Store::open_existing(folder);
  overtake(store, 1);
  store.close();
  store = Store::open_read_only(folder);
  CHECK(code_of_changes(store, 3) == ErrorCode::no_history);
  CHECK(code_of_changes(store, 4, {.epoch = epoch}) == ErrorCode::no_history);
  CHECK(store.changes(4).follows_break);
  CHECK(store.changes(4, {.epoch = snapshot.epoch}).entries ==
        Entries{{5, "main", {}, {"1"}, {"4"}}});
  static_cast<void>(store.verify());
}

TEST_CASE("a lazy store gives its figures and its feed without the elements") {
  const Scratch scratch;
  const std::string folder = scratch / "store";
  Store store = Store::open(folder, best_one);
  store.define("two", {additive(), at_most(2)});
  for (const int score : {1, 2, 4})
    store.insert({.id = std::to_string(score), .score = 1.0 * score});
  store.solve();
  const Structure structure = store.structure();
  const StoreStatus status = store.status();
  store.close();
  change_records(
      folder, [](storage::Head& head, auto& /*changes*/) { ++head.tally(Column::elements).count; });

  store = Store::open_read_only(folder, {.lazy = true});
  const Overview overview = store.overview();
  CHECK(std::pair(overview.sequence, overview.elements) == std::pair(5UL, 3UL));
  REQUIRE(overview.selections.size() == 2);
  CHECK(overview.selections[0].structure == structure);
  CHECK(overview.selections[1].problem.constraint.k == 2);
  CHECK(overview.selections[1].solution.value == 6);
  CHECK(store.ids_at(3, "two") == Ids{"1", "2"});
  CHECK(store.changes(3).entries.size() == 2);
  CHECK(store.status().checkpoints == status.checkpoints + 1);
  CHECK((store.status().solves == status.solves && status.solves >= 1));
  CHECK(error_of([&] { return store.solution(); }).code() == ErrorCode::damaged);
}

TEST_CASE("beside a writer, a lazy store's overview is exact unless it may lag") {
  const Scratch scratch;
  Store writer = Store::open(scratch / "store", best_one);
  overtake(writer, 1);
  writer.checkpoint();
  overtake(writer, 1);
  const Store store = Store::open_read_only(scratch / "store", {.lazy = true});
  CHECK(std::pair(store.status().sequence, store.status().checkpoint) == std::pair(2UL, 1UL));
  CHECK(store.overview(/*may_lag=*/true).elements == 1);
  CHECK(store.overview().elements == 2);
}

TEST_CASE("a backup at an earlier update is the store as it was, and goes on as it would have") {
  const Problem problem{coverage(), at_most(3)};
  const auto stream =
      with_selections(problem, with_edits(problem, random_stream(problem, 5), 5), 5);
  const std::vector<Solutions> truth = all_uninterrupted(problem, stream);
  const Scratch scratch;
  Store store = Store::open(scratch / "store", problem, {.checkpoint_every = 40});
  ReplayMark mark;
  std::vector<ReplayMark> marks{mark};
  for (const AnyUpdate& update : stream) {
    mark.advance(update);
    marks.push_back(mark);
  }
  for (Sequence done = 0; done < 50; done += 10)
    store.replay_batch(batch_of(stream, done, done + 10), marks[done + 10]);
  for (const Sequence at : {0U, 10U, 17U, 40U, 43U, 50U}) {
    INFO("at ", at);
    const std::string folder = scratch / std::to_string(at);
    store.backup(folder, {.at = at});
    Store copy = Store::open_existing(folder);
    CHECK(solutions_of(copy) == truth[at]);
    CHECK(copy.replay_marks() == std::vector(at > 0 ? 1 : 0, marks[at]));
    CHECK(copy.status().feed_since == (at == 50 ? 0 : at));
    CHECK(copy.status().epoch != store.status().epoch);
    copy.write(batch_of(stream, at, stream.size()));
    CHECK(solutions_of(copy) == truth.back());
    CHECK(copy.verify().not_replayed.empty());
  }
  CHECK(error_of([&] { store.backup(scratch / "late", {.at = 51}); }).code() ==
        ErrorCode::no_history);
  CHECK(!std::filesystem::exists(scratch / "late"));
}

}  // namespace dynsub::test
