// Amendments and links in a store.

#include "tests/support/edits.h"

#include "dynsub/store.h"
#include "tests/support/files.h"

namespace dynsub::test {

TEST_CASE("large elements are read back from their records and deltas after every checkpoint") {
  const Problem problem{coverage(), at_most(2)};
  Dice dice(flag("seed", 1));
  const auto node = [&](std::size_t among) { return std::to_string(dice.below(among)); };
  const Scratch scratch;
  std::vector<AnyUpdate> history;
  for (std::int64_t round = 0; round < 24; ++round) {
    Store store =
        Store::open(scratch / "store", problem, {.checkpoint_every = 9, .keep_history = false});
    std::vector<AnyUpdate> exported;
    store.export_all([&](const AnyUpdate& update) { exported.push_back(update); });
    REQUIRE(collection_after(exported) == collection_after(history));
    for (int i = 0; i < 30; ++i) {
      AnyUpdate update = Link{{node(3), node(200)}, dice.unit(), round + 10, dice.chance(0.2)};
      if (dice.chance(0.15)) update = Unlink{{node(3), node(200)}};
      if (dice.chance(0.1)) update = Amend{.id = node(2), .add = {node(200)}, .score = dice.unit()};
      if (i == 29) update = Expire{round};
      store.write(Batch().add(history.emplace_back(update)));
    }
  }
  const Store store = Store::open_read_only(scratch / "store");
  CHECK(store.solution() == uninterrupted(problem, history).back());
  static_cast<void>(store.verify());
}

TEST_CASE("an export with no history is taken by a new engine, whatever is left of the items") {
  const Scratch scratch;
  const Problem problem{coverage(), at_most(1)};
  Store store = Store::open(scratch / "store", problem);
  for (const char* id : {"emptied", "linked"})
    store.insert({.id = id, .items = {"x"}, .vector = {1}});
  store.amend({.id = "emptied", .remove = {"x"}});
  store.link({{"linked", "x"}});
  store.purge();
  Engine engine(problem);
  CHECK(!store.export_all([&](const AnyUpdate& update) { engine.write(Batch().add(update)); }));
  store.for_each_element([&](const Element& element) { CHECK(engine.get(element.id) == element); });
}

TEST_CASE("purge erases removed items and old values") {
  const Scratch scratch;
  Store store = Store::open(scratch / "store", {coverage(), at_most(1)}, {.compress = false});
  Element element{.id = "a", .items = {"removed item"}, .data = "old value"};
  for (int i = 0; i < 200; ++i) element.items.emplace_back(std::to_string(i));
  store.insert(element);
  store.link({{"a", "unlinked node"}});
  store.checkpoint();
  store.amend({.id = "a", .remove = {"removed item"}, .data = "new value"});
  store.unlink({{"a", "unlinked node"}});
  store.checkpoint();
  CHECK(is_on_disk(scratch / "store", "old value"));
  store.purge();
  store.close();
  for (const char* text : {"removed item", "old value", "unlinked node"})
    CHECK(!is_on_disk(scratch / "store", text));
  CHECK(is_on_disk(scratch / "store", "new value"));
}

TEST_CASE(
    "only an edit takes a store to format 4, and the released export then gives the elements") {
  const Scratch scratch;
  Store store = Store::open(scratch / "store", {coverage(), at_most(1)});
  std::vector<Update> exported;
  const auto is_whole = [&] {
    exported.clear();
    return store.export_updates([&](const Update& update) { exported.push_back(update); });
  };
  for (const char* item : {"x", "y"}) {
    store.insert({.id = "a", .items = {item}});
    store.checkpoint();
  }
  CHECK(error_of([&] { store.amend({.id = "a", .score = -1}); }).code() ==
        ErrorCode::invalid_update);
  store.sync();
  CHECK(store.status().format == 1);
  CHECK(is_whole());

  store.amend({.id = "a", .add = {"z"}});
  CHECK(store.status().format == 4);
  CHECK(!is_whole());
  CHECK(exported == std::vector<Update>{Insert{{.id = "a", .items = {"y", "z"}}}});
}

}  // namespace dynsub::test
