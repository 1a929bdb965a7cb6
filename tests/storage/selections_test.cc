// Named selections in a store.

#include "tests/support/selections.h"

#include "dynsub/settings.h"
#include "dynsub/store.h"
#include "storage/disk/database.h"
#include "storage/format/records.h"
#include "tests/support/files.h"

namespace dynsub::test {
namespace {

using storage::Column;
using storage::Database;
using Names = std::vector<std::string>;

const Problem two_covering{coverage(), at_most(2)};

template <class Holder>
std::map<std::string, std::uint64_t> problems_of(const Holder& holder) {
  std::map<std::string, std::uint64_t> hashes;
  for (const std::string& name : holder.selections())
    hashes[name] = hash_of(holder.selection(name).problem());
  return hashes;
}

// A closed store with the selections "a", by update 1, and "b", and with no history.
void make_two_selections(const std::string& folder) {
  Store store = Store::open(folder, two_covering);
  for (const char* name : {"a", "b"})
    store.define(name, {.objective = coverage(), .constraint = at_most(1), .where = {name}});
  store.insert({.id = "x", .items = {"1"}, .tags = {"a"}});
  store.insert({.id = "y", .items = {"1", "2"}, .tags = {"b"}});
  store.purge();
}

}  // namespace

TEST_CASE("an export with no history makes the same selections over the same elements") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  for (const Problem& problem : every_kind_of_state()) {
    if (++seed % 7 != 0) continue;
    INFO(describe(problem), " seed ", seed);
    const auto stream = with_selections(
        problem, with_edits(problem, random_stream(problem, seed, {.updates = 25}), seed), seed);
    const Scratch scratch;
    Store store = Store::open(scratch / "store", problem);
    store.write(Batch(stream));
    store.purge();
    Batch exported;
    store.export_all([&](const AnyUpdate& update) { exported.add(update); });
    Engine engine(problem);
    engine.write(exported);
    CHECK(problems_of(engine) == problems_of(store));
    CHECK(collection_after(exported.updates()) == collection_after(stream));
  }
}

TEST_CASE("a tag or a definition takes a store to format 4, which its first flags still open") {
  const Scratch scratch;
  for (const AnyUpdate& update :
       {AnyUpdate(Insert{{.id = "a", .tags = {"t"}}}), AnyUpdate(Drop{"main"}),
        AnyUpdate(Define{"main", {cut(), at_most(1)}})}) {
    const std::string folder = scratch / std::to_string(update.index());
    Store store = Store::open(folder, two_covering);
    CHECK(store.status().format == 1);
    store.write(Batch().add(update));
    const auto problems = problems_of(store);
    store.close();
    store = Store::open(folder, two_covering);
    CHECK(store.status().format == 4);
    CHECK(problems_of(store) == problems);
  }
}

TEST_CASE("purge erases a dropped selection's name and tags") {
  const Scratch scratch;
  Store store = Store::open(scratch / "store", two_covering, {.compress = false});
  for (const std::string name : {"dropped", "kept"}) {
    store.define(name + " name",
                 {.objective = coverage(), .constraint = at_most(1), .where = {name + " tag"}});
  }
  store.checkpoint();
  store.drop("dropped name");
  store.purge();
  store.close();
  CHECK(!is_on_disk(scratch / "store", "dropped"));
  CHECK(is_on_disk(scratch / "store", "kept name"));
}

TEST_CASE("a lost definition is damage, and a salvage keeps the other selections and says so") {
  const Scratch scratch;
  const std::string folder = scratch / "store";
  make_two_selections(folder);
  {
    Database database(storage::Folder(folder), Database::Access::write);
    Database::Changes changes(database);
    changes.erase(Column::meta, std::string(storage::definition_prefix) + storage::number_key(1));
    database.write(changes);
    database.flushes().flush_and_close();
  }
  CHECK(error_of([&] { return Store::open_read_only(folder); }).code() == ErrorCode::damaged);
  const Salvage report = Store::salvage(folder);
  CHECK(report.exact);
  CHECK(report.missing_selections == 1);
  const Store store = Store::open_read_only(folder);
  CHECK(store.selections() == Names{"b", "main"});
  CHECK(store.selection("b").solution().ids == Names{"y"});
  CHECK(store.verify().updates == 0);
}

TEST_CASE("a salvage from the elements keeps a later k, an emptied element and an empty name") {
  const Scratch scratch;
  const std::string folder = scratch / "store";
  {
    Store store = Store::open(folder, two_covering);
    store.define("main", {.objective = coverage(), .constraint = at_most(1), .where_not = {"a"}});
    store.insert({.id = "emptied", .items = {"1"}, .vector = {1}});
    store.amend({.id = "emptied", .remove = {"1"}});
    for (const char* item : {"", "2", "3"})
      store.insert({.id = std::string("x") + item, .items = {item}});
    store.solve_for(3);
    store.purge();
  }
  {
    Database database(storage::Folder(folder), Database::Access::write);
    database.put(Column::levels, std::string("stray\0", 6) + storage::number_key(0), "rubbish");
    database.flushes().flush_and_close();
  }
  const Salvage report = Store::salvage(folder);
  CHECK((report.rebuilt && report.exact && report.missing_selections == 0));
  CHECK(Store::open_read_only(folder).solution().value == 3);
}

TEST_CASE("a definition that is stopped while it solves is not in the log") {
  const Scratch scratch;
  bool stops = false;
  Store store = Store::open(scratch / "store", two_covering, {.pulse = [&] {
                              if (stops) throw std::runtime_error("stop");
                            }});
  for (int i = 0; i < 20; ++i)
    store.insert({.id = std::to_string(i), .items = {std::to_string(i)}});
  stops = true;
  CHECK_THROWS(store.define("long", {coverage(), at_most(20)}));
  stops = false;
  CHECK(store.selections() == Names{"main"});
  CHECK(Store::open_read_only(scratch / "store").sequence() == 20);
}

TEST_CASE("a selection of another revision is built anew, and the others are loaded as they are") {
  const Scratch scratch;
  const std::string folder = scratch / "store";
  make_two_selections(folder);
  const Solutions before = solutions_of(Store::open_read_only(folder));
  {
    Database database(storage::Folder(folder), Database::Access::write);
    storage::Codec codec;
    const storage::Address address{Column::meta, storage::checkpoint_key};
    storage::Head head;
    codec.decode(address, database.get(Column::meta, address.key).value(), head);
    --head.revision;
    database.put(Column::meta, address.key, codec.encode(address, head));
  }
  const Store store = Store::open_existing(folder);
  CHECK(store.recovery().rebuilt);
  CHECK(store.solution().queries > before.at("main").queries);
  CHECK(store.selection("a").solution() == before.at("a"));
}

}  // namespace dynsub::test
