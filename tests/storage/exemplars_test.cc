// Stores for facility location: over the live elements, and as commit d8fa558 wrote them.

#include "tests/support/exemplars.h"

#include <algorithm>

#include "dynsub/store.h"
#include "tests/support/files.h"
#include "tests/support/vectors.h"

namespace dynsub::test {

TEST_CASE("a store of exemplars reopens without solving, whatever its batches and threads") {
  const Problem problem{.objective = facility_location(), .constraint = at_most(6), .seed = 3};
  const auto stream = through_window(cloud(1, {.count = 500}), 300);
  Engine engine(problem);
  engine.apply(stream);
  for (const std::size_t batch : {7, 350}) {
    const Scratch scratch;
    Store store = Store::open(scratch / "store", problem,
                              {.checkpoint_every = 100, .threads = batch % 3 + 1});
    for (std::size_t done = 0; done < stream.size();)
      done = store.apply(std::span(stream).subspan(done, batch));
    store.close();
    const Store reopened = Store::open_read_only(scratch / "store");
    CHECK(reopened.recovery().queries == 0);
    CHECK(reopened.certify() == engine.certify());
    CHECK(reopened.assignments() == engine.assignments());
    CHECK(reopened.verify().not_replayed.empty());
  }
}

TEST_CASE("a purge erases the vector of a deleted exemplar") {
  const Scratch scratch;
  const std::vector<float> secret{1.2345678F, -8.7654321F, 3.3344455F, 7.1928374F};
  const auto is_on_disk = [&] {
    const std::string bytes(reinterpret_cast<const char*>(secret.data()),
                            secret.size() * sizeof(float));
    return std::ranges::any_of(contents_of(scratch / "store"), [&](const auto& file) {
      return file.second.find(bytes) != std::string::npos;
    });
  };
  Store store =
      Store::open(scratch / "store", {.objective = facility_location(), .constraint = at_most(2)},
                  {.compress = false});
  store.insert({.id = "secret", .vector = secret});
  store.insert({.id = "other", .vector = {1, 0, 0, 1}});
  store.checkpoint();
  REQUIRE(store.solution().ids.size() == 2);
  store.erase("secret");
  CHECK(is_on_disk());
  store.purge();
  CHECK(!is_on_disk());
  CHECK(store.solution().value == 1);
}

TEST_CASE("reference points that are left out are as stored, and a live store takes none") {
  const Scratch scratch;
  const Problem fixed{
      .objective = facility_location({{1, 0}}), .constraint = at_most(1), .algorithm = "leveling"};
  Store::open(scratch / "fixed", fixed).close();
  Problem without = fixed;
  without.objective.reference.clear();
  CHECK(Store::open(scratch / "fixed", without).problem().objective.reference ==
        fixed.objective.reference);
  CHECK(error_of([&] { Store::open(scratch / "new", without); }).code() ==
        ErrorCode::invalid_problem);

  Store::open(scratch / "live", {.objective = facility_location(), .constraint = at_most(1)})
      .close();
  const Error error = error_of([&] {
    Store::open(scratch / "live", {.objective = fixed.objective, .constraint = at_most(1)});
  });
  CHECK(has(error.what(), "reference is the live elements in the store, but 1 points"));
}

// The tool of d8fa558 made these by `select --store` on 40 rows, and then replayed 10
// deletions and 5 insertions into each. It was killed before it could close the one for `auto`.
TEST_CASE("facility-location stores of format 1 open, carry on and verify") {
  for (const std::string algorithm : {"auto", "buffered-levels"}) {
    INFO(algorithm);
    const Scratch scratch;
    copy_folder(DYNSUB_FIXTURES "/facility-location-" + algorithm, scratch / "store");
    Store store = Store::open_existing(scratch / "store");
    const Problem problem = store.problem();
    CHECK(problem.objective.reference.size() == 40);
    Collection collection;
    store.export_updates([&](const Update& update) { collection.apply(update); });
    CHECK(store.solution().elements == 35);
    for (const Update& update : through_window(cloud(2, {.count = 30}), 20)) {
      store.apply({&update, 1});
      collection.apply(update);
    }
    const Solution solution = store.solution();
    CHECK(solution.value == doctest::Approx(value_of(problem, collection.find(solution.ids))));
    CHECK(solution.ids.size() > 1);
    // No similarity has changed by a bit, so only `auto`, which has, is not replayed from the seed.
    CHECK(store.verify().not_replayed.empty() == (algorithm != "auto"));
  }
}

}  // namespace dynsub::test
