#include <cmath>
#include <stdexcept>

#include "dynsub/store.h"
#include "tests/support/custom.h"
#include "tests/support/files.h"
#include "tests/support/streams.h"

namespace dynsub::test {

TEST_CASE("user code that fails at any call leaves the store as it was before the batch") {
  const Problem sound{.objective = distinct_bytes(false), .constraint = distinct_lengths(false, 3)};
  int calls_left = -1;
  const auto fails = [&] { return calls_left >= 0 && calls_left-- == 0; };
  Problem problem = sound;
  problem.objective.custom.value = [&](Elements elements) {
    return fails() ? std::nan("") : sound.objective.custom.value(elements);
  };
  problem.constraint.matroid.is_independent = [&](Elements elements) {
    if (fails()) throw std::runtime_error("mine");
    return sound.constraint.matroid.is_independent(elements);
  };

  const Scratch scratch;
  Store store = Store::open(scratch / "store", problem, {.checkpoint_every = 12});
  Engine truth(sound);
  const auto stream = random_stream(sound, 1, {.updates = 40});
  int failures = 0;
  for (std::size_t done = 0; done < stream.size(); done += 5) {
    const auto batch = std::span(stream).subspan(done, 5);
    for (int calls = 0; store.solution().sequence == done; calls += 3) {
      calls_left = calls;
      try {
        store.apply(batch);
        calls_left = -1;
      } catch (const std::runtime_error&) {
        ++failures;
        REQUIRE(store.solution() == truth.solution());
        REQUIRE(store.take_changes().entered.empty());
      }
    }
    truth.apply(batch);
    REQUIRE(store.solution() == truth.solution());
    REQUIRE(store.take_changes().entered == truth.take_changes().entered);
    REQUIRE(Store::open_read_only(scratch / "store", problem).solution() == truth.solution());
  }
  CHECK(failures > 30);
  CHECK(store.verify().updates == stream.size());
}

TEST_CASE("a store refuses to open under another name or version, or without the code") {
  const Scratch scratch;
  const Problem problem{.objective = distinct_bytes(true), .constraint = distinct_lengths(true)};
  Store::open(scratch / "store", problem).insert({.id = "a", .data = std::string("\0\xFF", 2)});
  const auto refusal = [&](const Problem& other) {
    const Error error = error_of([&] { Store::open(scratch / "store", other); });
    CHECK(error.code() == ErrorCode::different_problem);
    return std::string(error.what());
  };
  Problem other = problem;
  other.objective.custom.version = "2";
  CHECK(has(refusal(other), "objective-version is 1 in the store, but 2 here"));
  other = problem;
  other.constraint.matroid.name = "widths";
  CHECK(has(refusal(other), "matroid-name is lengths in the store, but widths here"));
  other.constraint = {};
  CHECK(has(refusal(other), "matroid-name is lengths in the store, but not set here"));
  CHECK(has(error_of([&] { Store::open_existing(scratch / "store"); }).what(), "needs its code"));
  CHECK(Store::open(scratch / "store", problem).solution().value == 2);
}

TEST_CASE("user code that calls its own store gets an error, and no deadlock") {
  const Scratch scratch;
  std::optional<Store> store;
  const auto nosy = [&](Elements) { return store->solution().value; };
  store = Store::open(scratch / "store",
                      {.objective = custom_objective({.name = "nosy", .value = nosy})});
  CHECK(error_of([&] { store->insert({.id = "a"}); }).code() == ErrorCode::unusable);
  CHECK(store->solution().sequence == 0);
}

TEST_CASE("reference points are stored with the problem, and others are refused") {
  const Scratch scratch;
  Problem problem{.objective = facility_location({{1, 0}, {0, 1}}), .constraint = at_most(1)};
  Store::open(scratch / "store", problem).insert({.id = "a", .vector = {3, 4}});
  CHECK(Store::open_existing(scratch / "store").solution().value == doctest::Approx(0.6 + 0.8));
  problem.objective.reference[1][1] = 2;
  CHECK(has(error_of([&] { Store::open(scratch / "store", problem); }).what(),
            "reference is 2 points"));
}

}  // namespace dynsub::test
