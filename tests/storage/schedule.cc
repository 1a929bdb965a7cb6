#include "tests/storage/schedule.h"

#include <unistd.h>

#include <algorithm>
#include <set>

#include "engine/base/hash.h"
#include "engine/core/selection_reader.h"
#include "engine/objectives/table.h"
#include "storage/durable_engine.h"
#include "storage/state/copy.h"
#include "tests/storage/disk/faulty_disk.h"
#include "tests/storage/feeds.h"
#include "tests/support/child.h"
#include "tests/support/combinations.h"
#include "tests/support/files.h"

namespace dynsub::test {
namespace {

using storage::DurableEngine;

class Schedule {
 public:
  Schedule(std::uint64_t seed, Trouble trouble, std::string never_syncs)
      : dice_(seed), trouble_(trouble), never_syncs_(std::move(never_syncs)) {
    static const std::vector<Problem> problems = every_kind_of_state();
    problem_.algorithm = std::array{"auto", "buffered-levels", "leveling"}[dice_.below(3)];
    if (dice_.chance(0.4)) problem_ = problems[dice_.below(problems.size())];
    if (dice_.chance(0.15)) problem_ = every_live_problem()[1 + dice_.below(7)];
    problem_.epsilon = 0.9;
    std::vector<Update> plain = random_stream(problem_, seed, {.updates = 80, .most_live = 12});
    if (dice_.chance(0.15)) {
      static const std::vector<Combination> combinations = every_combination();
      const Combination& combination = combinations[dice_.below(combinations.size())];
      problem_ = combination.problem;
      plain = combination.stream(seed, {.updates = 80, .most_live = 12});
    }
    if (dice_.chance(0.3) && !engine::is_user_code(problem_.objective)) add_bulk(plain);
    stream_ = dice_.chance(0.5) ? with_edits(problem_, plain, seed) : widened(plain);
    if (dice_.chance(0.35)) stream_ = with_selections(problem_, stream_, seed);
    if (stream_.size() > 100) stream_.resize(100);
    truth_ = all_uninterrupted(problem_, stream_);
    true_picks_ = picks_uninterrupted(problem_, stream_);
    for (Sequence end = 0; end < stream_.size(); end += 1 + dice_.below(6)) batch_ends_.insert(end);
    batch_ends_.insert(stream_.size());
  }

  std::uint64_t run() {
    for (int life = 0; life < 4; ++life) {
      live_on_one_disk(trouble_ == Trouble::any ? static_cast<Trouble>(dice_.below(3)) : trouble_);
      if (!Store::stored_problem(folder_)) continue;
      const Store reader = Store::open_read_only(folder_, problem_);
      check(reader.sequence(), solutions_of(reader));
      static_cast<void>(reader.verify());
      follow();
    }
    Store store = Store::open(folder_, problem_);
    check(store.sequence(), solutions_of(store));
    store.write(batch_of(stream_, store.sequence(), stream_.size()));
    require(solutions_of(store) == truth_.back(), "the store does not go on as it would have");
    return trace_;
  }

 private:
  static void require(bool holds, const std::string& otherwise) {
    if (!holds) throw std::logic_error(otherwise);
  }

  // Records that span the blocks of RocksDB's log.
  void add_bulk(std::vector<Update>& stream) {
    for (Update& update : stream) {
      if (auto* insert = std::get_if<Insert>(&update))
        insert->element.data.assign(dice_.below(20'000), 'd');
    }
  }

  void check(Sequence sequence, const Solutions& found) {
    require(sequence >= at_least_, "an update that was promised is lost");
    require(sequence <= attempted_ && batch_ends_.contains(sequence), "a batch is split");
    require(found == truth_[sequence], "the state is not that of an uninterrupted run");
    at_least_ = sequence;
  }

  FaultyDisk::Faults faults_for(Trouble trouble, const std::string& folder) {
    if (trouble != Trouble::full_disk) {
      return {.operations = dice_.below(dice_.chance(0.5) ? 70 : 350), .never_syncs = never_syncs_};
    }
    const std::size_t most_room = std::size_t{2000} << dice_.below(8);
    return {.capacity = bytes_in(folder) + dice_.below(most_room)};
  }

  // Returns whether `work` got to its end.
  template <class Work>
  bool until_failure(const FaultyDisk& disk, Work work) {
    bool has_ended = true;
    try {
      work();
    } catch (const Error& error) {
      require(error.code() == ErrorCode::io && disk.has_failed(), error.what());
      has_ended = false;
    }
    trace_ = engine::hash_words(trace_, disk.trace(), at_least_);
    return has_ended;
  }

  void live_on_one_disk(Trouble trouble) {
    FaultyDisk disk(folder_, faults_for(trouble, folder_));
    const bool has_ended = until_failure(disk, [&] {
      while (live(disk)) {
      }
    });
    if (trouble == Trouble::full_disk && !has_ended) require_no_leftovers();
    if (trouble == Trouble::power_loss || (trouble == Trouble::full_disk && dice_.chance(0.3))) {
      disk.lose_power(dice_);
      at_least_ = synced_;
    }
  }

  void require_no_leftovers() const {
    const storage::Folder folder(folder_);
    const auto before = folder.list();
    if (Store::stored_problem(folder_)) {
      storage::Database(folder, storage::Database::Access::read_torn).sweep();
      require(folder.list() == before, "a full disk has left a file behind");
    } else {
      require(before.empty(), "a full disk has left part of a new store behind");
    }
  }

  // One process, which closes the store or is killed. Returns whether another follows.
  bool live(const FaultyDisk& disk) {
    const StoreOptions options{.sync = dice_.chance(0.4),
                               .checkpoint_every = 1 + dice_.below(30),
                               .keep_history = dice_.chance(0.7),
                               .compress = dice_.chance(0.8)};
    const std::size_t flush_bytes = std::size_t{2000} << dice_.below(9);
    DurableEngine store(disk.folder(flush_bytes), storage::Mode::write, &problem_, options);
    store.with_state([&](const storage::State& state) {
      Solutions found;
      for (const std::string& name : state.core.names())
        found[name] = engine::SelectionReader(state.core, name).solution();
      check(state.core.log().sequence, found);
    });
    while (at_least_ < stream_.size() && !dice_.chance(0.1)) {
      const Sequence end = *batch_ends_.upper_bound(at_least_);
      attempted_ = std::max(attempted_, end);
      at_least_ = store.apply(std::span(stream_).subspan(at_least_, end - at_least_), {});
      if (options.sync) synced_ = at_least_;
      do_chores(store);
    }
    if (dice_.chance(0.5)) {
      store.close();
      synced_ = at_least_;
    }
    return dice_.chance(0.7);
  }

  void do_chores(DurableEngine& store) {
    if (dice_.chance(0.1)) store.checkpoint();
    if (dice_.chance(0.02)) wait_for(start_child([]() -> bool { ::_exit(0); }));
    if (dice_.chance(0.05)) use_reader();
    if (dice_.chance(0.2)) follow();
    if (dice_.chance(0.04)) back_up(store);
    if (!dice_.chance(0.15)) return;
    dice_.chance(0.5) ? store.sync() : store.purge();
    synced_ = at_least_;
  }

  // The reader before this one has seen all that the writer did since, and must not have moved.
  void use_reader() {
    if (reader_) {
      const Sequence seen = reader_->sequence();
      require(answers_as_select(*reader_, dice_), "a question gets a wrong answer");
      require(solutions_of(*reader_) == truth_[seen], "an old reader has changed");
      static_cast<void>(reader_->verify());
      std::vector<AnyUpdate> exported;
      const bool is_whole =
          reader_->export_all([&](const AnyUpdate& update) { exported.push_back(update); });
      const auto history = std::span(stream_).first(seen);
      require(is_whole ? std::ranges::equal(exported, history)
                       : collection_after(exported) == collection_after(history),
              "an export is wrong");
      const Sequence earlier = dice_.below(seen + 1);
      for (const auto& [name, solution] : truth_[earlier]) {
        require(!is_whole || reader_->named_solution_at(earlier, name) == solution,
                "the past has changed");
      }
    }
    reader_ = Store::open_read_only(folder_, problem_);
    require(solutions_of(*reader_) == truth_[at_least_], "a reader does not see the last batch");
  }

  // One follower, and one consumer of its feed, outlive every writer and every power loss.
  void follow() {
    if (!follower_)
      follower_ = Store::open_read_only(folder_, problem_, {.lazy = dice_.chance(0.5)});
    require(follower_->refresh() == at_least_ && solutions_of(*follower_) == truth_[at_least_],
            "a follower does not have the last batch");
    const StoreStatus status = follower_->status();
    require(status.synced >= std::min(synced_, at_least_), "a follower misses a sync");
    try {
      consumer_.apply(
          follower_->changes(consumer_.sequence, {.epoch = consumer_.epoch, .synced = true}));
    } catch (const Error& error) {
      require(error.code() == ErrorCode::no_history && consumer_.sequence < status.feed_since,
              error.what());
      if (status.synced < status.feed_since) return;
      consumer_ = {};
      consumer_.apply(follower_->snapshot({.synced = true}));
    }
    require(consumer_.picks == true_picks_[consumer_.sequence], "a consumer has missed a change");
    require(is_true_feed(follower_->changes(status.feed_since), status.feed_since, true_picks_),
            "the feed is not that of an uninterrupted run");
    if (dice_.chance(0.1)) static_cast<void>(follower_->verify());
  }

  // A copy is whole if its call returned, and otherwise whole or vacant.
  void back_up(DurableEngine& store) {
    const std::string copy = scratch_ / "copy";
    std::filesystem::remove_all(copy);
    FaultyDisk disk(copy, faults_for(static_cast<Trouble>(dice_.below(3)), copy));
    const bool keeps_history = dice_.chance(0.7);
    const storage::Folder to = disk.folder(std::size_t{8000} << dice_.below(7));
    const bool has_ended = until_failure(disk, [&] {
      store.with_database([&](const storage::Database& database, const storage::State& state) {
        storage::back_up(store.folder(), database, state, to, {.keep_history = keeps_history});
      });
    });
    disk.lose_power(dice_);
    if (!has_ended && !Store::stored_problem(copy)) return;
    const Store opened = Store::open_read_only(copy, problem_);
    require(solutions_of(opened) == truth_[at_least_], "a backup is not the store");
    static_cast<void>(opened.verify());
  }

  Dice dice_;
  Trouble trouble_;
  std::string never_syncs_;
  Scratch scratch_;
  std::string folder_ = scratch_ / "store";
  Problem problem_{.objective = coverage(), .constraint = at_most(3)};
  std::vector<AnyUpdate> stream_;
  std::vector<Solutions> truth_;
  std::set<Sequence> batch_ends_;
  std::vector<PickSets> true_picks_;
  std::optional<Store> reader_;
  std::optional<Store> follower_;
  Mirror consumer_;
  Sequence at_least_ = 0;  // What the next opening must find.
  Sequence synced_ = 0;
  Sequence attempted_ = 0;
  std::uint64_t trace_ = 0;
};

}  // namespace

std::uint64_t run_schedule(std::uint64_t seed, Trouble trouble, const std::string& never_syncs) {
  return Schedule(seed, trouble, never_syncs).run();
}

}  // namespace dynsub::test
