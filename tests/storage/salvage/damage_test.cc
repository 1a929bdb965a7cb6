#include <filesystem>

#include "storage/durable_engine.h"
#include "tests/support/files.h"
#include "tests/support/selections.h"

namespace dynsub::test {
namespace {

namespace fs = std::filesystem;

// A killed store with table files, and with batches and checkpoints in RocksDB's log.
struct Victim {
  explicit Victim(std::uint64_t seed, bool keep_history = true, bool has_selections = false)
      : stream(with_edits(problem, random_stream(problem, seed, {.updates = 130, .most_live = 30}),
                          seed)) {
    if (has_selections) stream = with_selections(problem, stream, seed, /*may_change_main=*/false);
    stream.resize(130);
    truth = uninterrupted(problem, stream);
    const StoreOptions options{.sync = true, .checkpoint_every = 12, .keep_history = keep_history};
    for (std::size_t done = 0; done < stream.size();) {
      storage::DurableEngine store(storage::Folder(sound), storage::Mode::write, &problem, options);
      do {
        done = store.apply(std::span(stream).subspan(done, 5), {});
      } while (done % 45 != 0 && done < stream.size());
    }
  }

  // Calls `visit(file)` with `harmed` a copy of the store in which that file is harmed.
  template <class Visit>
  void for_each_harm(Dice& dice, Visit visit) const {
    for (const auto& file : contents_of(sound)) {
      const std::string& bytes = file.second;
      const std::size_t flips = file.first.ends_with(".log") ? 12 : 2;
      for (std::size_t harm = 0; harm < 3 + flips && !bytes.empty(); ++harm) {
        const std::size_t at = dice.below(bytes.size());
        INFO(file.first, ", harm ", harm, " at byte ", at);
        copy_folder(sound, harmed);
        std::string changed = bytes.substr(0, harm < 3 ? at : bytes.size());
        if (harm == 2) changed.resize(bytes.size());
        if (harm > 2) changed[at] = static_cast<char>(changed[at] ^ 1 << dice.below(8));
        harm == 0 ? void(fs::remove(harmed + "/" + file.first))
                  : write_file(harmed + "/" + file.first, changed);
        visit(file.first);
      }
    }
  }

  [[nodiscard]] std::vector<std::string> names_after(Sequence sequence) const {
    Engine engine(problem);
    engine.write(batch_of(stream, 0, sequence));
    return engine.selections();
  }

  Problem problem{.objective = coverage(), .constraint = at_most(4)};
  std::vector<AnyUpdate> stream;
  std::vector<Solution> truth;
  Scratch scratch;
  std::string sound = scratch / "sound";
  std::string harmed = scratch / "harmed";
};

// Returns the report, once the salvaged store is found to be what it says.
Salvage checked_salvage(const Victim& victim) {
  const auto before = contents_of(victim.harmed);
  Salvage report = Store::salvage(victim.harmed);
  const fs::path old_files = report.damage.empty() ? fs::path(victim.harmed) : report.kept_aside;
  REQUIRE(contents_of(old_files) == before);
  if (!report.damage.empty()) fs::remove_all(report.kept_aside);
  REQUIRE(!fs::exists(victim.harmed + ".scratch"));

  Store store = Store::open_existing(victim.harmed);
  REQUIRE(report.last_known == victim.stream.size());
  REQUIRE(store.solution().sequence == report.sequence);
  REQUIRE(store.status().history_from == report.history_from);
  static_cast<void>(store.verify());
  if (!report.rebuilt) REQUIRE(store.solution() == victim.truth[report.sequence]);
  if (report.exact && report.missing_selections == 0)
    REQUIRE(store.selections() == victim.names_after(report.sequence));
  if (report.exact) {
    Collection collection;
    for (const AnyUpdate& update : std::span(victim.stream).first(report.sequence))
      collection.apply_any(update);
    REQUIRE(store.solution().elements == collection.live.size());
    store.for_each_element([&](const Element& element) {
      REQUIRE(in_order(element) == in_order(collection.live.at(element.id)));
    });
  }
  return report;
}

}  // namespace

TEST_CASE("a harmed file gives the true state or an error, and a refused writer changes nothing") {
  Dice dice(flag("first-seed", 1));
  for (const bool keep_history : {true, false}) {
    const Victim victim(dice.next(), keep_history);
    int refusals = 0;
    victim.for_each_harm(dice, [&](const std::string& /*file*/) {
      const auto before = contents_of(victim.harmed);
      try {
        REQUIRE(Store::open_read_only(victim.harmed).solution() == victim.truth.back());
      } catch (const Error& error) {
        ++refusals;
        REQUIRE(has(error.what(),
                    error.code() == ErrorCode::damaged ? "is damaged" : "no DYNSUB file"));
        REQUIRE(error_of([&] { Store::open(victim.harmed, victim.problem); }).code() ==
                error.code());
        REQUIRE(contents_of(victim.harmed) == before);
      }
    });
    CHECK(refusals > 20);
  }
}

TEST_CASE(
    "with the history kept, salvage gives a true state, and loses updates only with the log") {
  Dice dice(flag("first-seed", 1));
  const Victim victim(dice.next());
  int losses = 0;
  victim.for_each_harm(dice, [&](const std::string& file) {
    const Salvage report = checked_salvage(victim);
    REQUIRE(report.exact);
    REQUIRE(report.sequence >= (file.ends_with(".log") ? 90 : 130));
    losses += report.sequence < 130 ? 1 : 0;
  });
  CHECK(losses > 0);
}

TEST_CASE("without the history, salvage says when the elements may not be the true ones") {
  Dice dice(flag("first-seed", 1));
  const Victim victim(dice.next(), /*keep_history=*/false);
  int inexact = 0;
  victim.for_each_harm(dice, [&](const std::string& file) {
    const Salvage report = checked_salvage(victim);
    if (!file.ends_with(".sst")) REQUIRE(report.exact);
    if (!file.ends_with(".log")) REQUIRE(report.sequence == 130);
    inexact += report.exact ? 0 : 1;
  });
  CHECK(inexact > 0);
}

TEST_CASE("a flipped byte among the elements of a purged store costs only its block") {
  const Scratch scratch;
  const StoreOptions plain{.compress = false};
  Store store =
      Store::open(scratch / "store", {.objective = additive(), .constraint = at_most(2)}, plain);
  for (int i = 0; i < 300; ++i) {
    store.insert(
        {.id = "element " + std::to_string(i), .score = 1, .data = std::string(1000, 'd')});
  }
  store.purge();
  store.close();
  for (auto [name, bytes] : contents_of(scratch / "store")) {
    const std::size_t at = bytes.find("element 150");
    if (at != std::string::npos) write_file(scratch / "store/" + name, bytes.replace(at, 1, "E"));
  }
  const Salvage report = Store::salvage(scratch / "store");
  CHECK(!report.exact);
  CHECK(report.missing_elements >= 1);
  CHECK(report.missing_elements <= 34);  // A block is 32 KiB.
  store = Store::open_existing(scratch / "store");
  CHECK(store.solution().elements == 300 - report.missing_elements);
  CHECK((store.contains("element 0") && store.contains("element 299") &&
         !store.contains("element 150")));
}

TEST_CASE("the history since a purge mends the elements that were written since") {
  const Scratch scratch;
  const Problem problem{.objective = additive(), .constraint = at_most(2)};
  const StoreOptions plain{.compress = false};
  Store store = Store::open(scratch / "store", problem, plain);
  for (const char* id : {"stays", "goes"}) store.insert({.id = id, .score = 1});
  store.purge();
  store.erase("goes");
  store.insert({.id = "newcomer", .score = 1});
  store.close();
  Store::open(scratch / "store", problem, plain).close();
  for (const auto& [name, bytes] : contents_of(scratch / "store")) {
    if (bytes.find("newcomer") != bytes.npos && bytes.find("goes") == bytes.npos)
      fs::remove(scratch / "store/" + name);
  }
  const Salvage report = Store::salvage(scratch / "store");
  CHECK((!report.damage.empty() && report.exact && report.history_from == 3));
  CHECK(Store::open_existing(scratch / "store").solution().ids ==
        std::vector<std::string>{"stays", "newcomer"});
}

TEST_CASE("damage to updates that were not synced is reported, and salvage names them") {
  const Scratch scratch;
  Store store = Store::open(scratch / "live", {.objective = additive(), .constraint = at_most(2)});
  for (int i = 1; i <= 9; ++i) store.insert({.id = "element " + std::to_string(i), .score = 1});
  copy_folder(scratch / "live", scratch / "store");
  for (auto [name, bytes] : contents_of(scratch / "store")) {
    const std::size_t at = bytes.find("element 4");
    if (at != std::string::npos) write_file(scratch / "store/" + name, bytes.replace(at, 1, "E"));
  }
  CHECK(Store::open_read_only(scratch / "store").recovery().torn_tail);
  const Salvage report = Store::salvage(scratch / "store");
  CHECK((report.sequence == 3 && report.last_known == 9 && fs::exists(report.kept_aside)));
}

TEST_CASE("salvage leaves alone a store in use, and a database that is not a store") {
  const Scratch scratch;
  const Store writer = Store::open(scratch / "store", {.objective = coverage()});
  CHECK(error_of([&] { Store::salvage(scratch / "store"); }).code() == ErrorCode::store_in_use);
  CHECK(error_of([&] { Store::salvage(scratch / "missing"); }).code() == ErrorCode::not_a_store);

  storage::Database(storage::Folder(scratch / "other"), storage::Database::Access::create)
      .put(storage::Column::meta, "key", "value");
  write_file(scratch / "other/LOCK", "");  // As any other program's RocksDB makes it.
  const auto before = contents_of(scratch / "other");
  CHECK(error_of([&] { Store::salvage(scratch / "other"); }).code() == ErrorCode::not_a_store);
  CHECK(contents_of(scratch / "other") == before);
  CHECK(std::distance(fs::directory_iterator(scratch / ""), {}) == 2);
}

TEST_CASE("after any harm, a salvaged store has the selections that its report says") {
  Dice dice(flag("first-seed", 1));
  for (const bool keep_history : {true, false}) {
    const Victim victim(dice.next(), keep_history, /*has_selections=*/true);
    int with_selections = 0;
    victim.for_each_harm(dice, [&](const std::string& /*file*/) {
      checked_salvage(victim);
      with_selections += Store::open_read_only(victim.harmed).selections().size() > 1 ? 1 : 0;
    });
    CHECK(with_selections > 0);
  }
}

}  // namespace dynsub::test
