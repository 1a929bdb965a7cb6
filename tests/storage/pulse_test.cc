// Long work on a store, stopped from its pulse.

#include <filesystem>

#include "dynsub/store.h"
#include "tests/support/files.h"
#include "tests/support/streams.h"

namespace dynsub::test {
namespace {

struct Stopped {};

// Stops each piece of work later than the time before, until it gets through.
class Stopper {
 public:
  [[nodiscard]] StoreOptions options() {
    return {.checkpoint_every = 70, .pulse = [this] {
              if (left_ > 0 && --left_ == 0) throw Stopped();
            }};
  }

  // Returns how often it was stopped.
  template <class Work, class Check>
  int insist(Work work, Check after_stop) {
    int stops = 0;
    for (int pulses = 1;; pulses += 1 + pulses, ++stops) {
      left_ = pulses;
      try {
        work();
        left_ = 0;
        return stops;
      } catch (const Stopped&) {
        after_stop();
      }
    }
  }

 private:
  int left_ = 0;
};

}  // namespace

TEST_CASE("whatever is stopped, the store goes on as one that was not") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  for (const Problem& problem : every_kind_of_state()) {
    if (++seed % (5 * one_in()) != 0) continue;
    INFO(describe(problem));
    const auto stream = random_stream(problem, seed, {.updates = 100, .most_live = 40});
    const std::vector<Solution> truth = uninterrupted(problem, stream);
    const Scratch scratch;
    Stopper stopper;
    Store store = Store::open(scratch / "store", problem, stopper.options());
    const auto is_at = [&](std::size_t done) { return store.solution() == truth[done]; };
    const std::size_t half = stream.size() / 2;
    const auto apply = [&](std::size_t from, std::size_t to) {
      stopper.insist(
          [&] {
            if (is_at(from)) store.apply(std::span(stream).subspan(from, to - from));
          },
          [&] { REQUIRE((is_at(from) || is_at(to))); });
    };
    apply(0, half);
    apply(half, stream.size());
    const auto is_whole = [&] { REQUIRE(is_at(stream.size())); };
    CHECK(stopper.insist([&] { CHECK(store.verify().not_replayed.empty()); }, is_whole) > 0);
    stopper.insist([&] { CHECK(store.solution_at(half) == truth[half]); }, is_whole);
    CHECK(stopper.insist([&] { store.backup(scratch / "copy"); }, is_whole) > 0);
    CHECK(Store::open_read_only(scratch / "copy", problem).solution() == truth.back());
  }
}

TEST_CASE("a batch that is stopped while another thread logs it is in the store whole") {
  const Problem problem{.objective = coverage(), .constraint = at_most(3)};
  const auto stream = random_stream(problem, 1, {.updates = 1000});
  const Scratch scratch;
  Stopper stopper;
  Store store = Store::open(scratch / "store", problem, stopper.options());
  const Solution truth = uninterrupted(problem, stream).back();
  bool was_stopped_late = false;
  stopper.insist(
      [&] {
        if (!was_stopped_late) store.apply(stream);
      },
      [&] { was_stopped_late = store.solution().sequence > 0; });
  CHECK(was_stopped_late);
  CHECK(store.solution() == truth);
  CHECK(Store::open_read_only(scratch / "store").solution() == truth);
  CHECK(store.erase("absent") == stream.size() + 1);
}

TEST_CASE("an opening or a salvage that is stopped changes nothing") {
  const Scratch scratch;
  const Problem problem{coverage(), at_most(3)};
  const auto stream = random_stream(problem, 1, {.updates = 400, .most_live = 200});
  {
    Store store = Store::open(scratch / "first", problem);
    store.apply(stream);
    copy_folder(scratch / "first", scratch / "killed");
  }
  Stopper stopper;
  auto before = contents_of(scratch / "killed");
  const auto is_unchanged = [&] { REQUIRE(contents_of(scratch / "killed") == before); };
  CHECK(stopper.insist([&] { Store::open_read_only(scratch / "killed", stopper.options()); },
                       is_unchanged) > 2);
  write_file(scratch / "killed/CURRENT", "rubbish");
  before = contents_of(scratch / "killed");
  CHECK(stopper.insist([&] { Store::salvage(scratch / "killed", stopper.options()); },
                       is_unchanged) > 2);
  CHECK(!std::filesystem::exists(scratch / "killed.scratch"));
  CHECK(Store::open_existing(scratch / "killed").solution() ==
        uninterrupted(problem, stream).back());
}

TEST_CASE("a purge that is stopped leaves a usable store, and the next one erases") {
  const Scratch scratch;
  Stopper stopper;
  StoreOptions options = stopper.options();
  options.compress = false;
  Store store = Store::open(scratch / "store", {coverage(), at_most(1)}, options);
  for (int i = 0; i < 20; ++i)
    store.insert({.id = std::to_string(i), .items = {"x"}, .data = std::string(1U << 20U, 'x')});
  store.insert({.id = "secret"});
  store.erase("secret");
  std::size_t live = 20;
  const int stops = stopper.insist([&] { store.purge(); },
                                   [&] {
                                     store.insert({.id = std::to_string(live++)});
                                     CHECK(!store.verify().not_replayed.empty());
                                   });
  CHECK(stops > 0);
  store.close();
  CHECK(Store::open_existing(scratch / "store").solution().elements == live);
  for (const auto& file : contents_of(scratch / "store"))
    CHECK(file.second.find("secret") == std::string::npos);
}

}  // namespace dynsub::test
