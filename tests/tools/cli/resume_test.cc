// Several logs into one store.

#include <fmt/format.h>

#include "dynsub/store.h"
#include "engine/base/hash.h"
#include "tests/support/support.h"
#include "tests/tools/cli/process.h"

namespace dynsub::test {
namespace {

// A log is given as a word, each of whose letters deletes that id.
class Logs {
 public:
  Logs() { Store::open(folder, {.objective = coverage(), .constraint = at_most(2)}); }

  static std::string text_of(const std::string& word) {
    std::string text;
    for (const char id : word) text += R"({"op":"delete","id":")" + std::string(1, id) + "\"}\n";
    return text;
  }

  [[nodiscard]] Outcome run(const std::string& word, const Arguments& more = {}) const {
    Tool tool(Arguments{"replay", "-", "--store", folder, "--json"} + more);
    tool.write(text_of(word));
    return tool.finish();
  }
  void replay(const std::string& word) const { REQUIRE(run(word).status == 0); }
  [[nodiscard]] bool resumes(const std::string& word) const {
    return run(word, {"--resume"}).status == 0;
  }

  [[nodiscard]] std::string history() const {
    std::string word;
    Store::open_read_only(folder).export_updates(
        [&](const Update& update) { word += std::get<Erase>(update).id; });
    return word;
  }

  Scratch scratch;
  std::string folder = scratch / "store";
};

}  // namespace

TEST_CASE("a correction by hand costs neither a feed its place nor an application its bookmark") {
  const Logs logs;
  Store::open_existing(logs.folder).apply({}, "replay my queue from 7");
  CHECK(logs.resumes("abc"));
  logs.replay("X");
  CHECK(logs.resumes("abcde"));
  CHECK(logs.history() == "abcXde");
  CHECK(Store::open_read_only(logs.folder).bookmark() == "replay my queue from 7");
}

TEST_CASE("--resume takes the longest mark that fits, and loses nothing in looking for it") {
  const Logs logs;
  logs.replay("abcdef");
  logs.replay("ab");
  CHECK(logs.resumes("abcdefg"));
  CHECK(logs.history() == "abcdefabg");
  CHECK(logs.resumes("abc"));
  CHECK(logs.resumes("abcXYZWVU"));
  CHECK(logs.history() == "abcdefabgcXYZWVU");
}

TEST_CASE("a log that fits no mark is refused, also after a replay of nothing") {
  const Logs logs;
  logs.replay("abc");
  logs.replay("");
  output_of({"replay", logs.scratch.write("empty", ""), "--store", logs.folder});
  for (const char* other : {"", "ab", "abX", "Xabc"}) {
    CHECK(has(logs.run(other, {"--resume"}).err, "cannot resume"));
  }
  CHECK(logs.history() == "abc");
}

TEST_CASE("a mark lasts for 15 other replays after its last use") {
  const Logs logs;
  const auto correct = [&](int times) {
    for (; times > 0; --times) logs.replay("X");
  };
  logs.replay("a");
  correct(15);
  CHECK(logs.resumes("a"));
  correct(15);
  CHECK(logs.resumes("ab"));
  correct(16);
  CHECK(!logs.resumes("ab"));
}

TEST_CASE("a slow feed does not wait for the length of another log's mark") {
  const Logs logs;
  logs.replay("abcdefgh");
  logs.replay("X");
  Tool tool({"replay", "-", "--store", logs.folder, "--resume", "--json", "--report-every", "1"});
  tool.write(Logs::text_of("XY"));
  CHECK(field(tool.read_line(), "sequence") == "10");
}

TEST_CASE("a mark that version 0.1 left in the bookmark is taken over by any replay") {
  const Logs logs;
  const std::vector<Update> updates{Erase{"a"}, Erase{"b"}};
  const auto hash = engine::hash_update(updates[1], engine::hash_update(updates[0], 0));
  Store::open_existing(logs.folder).apply(updates, fmt::format("replay 0 2 {:016x}", hash));
  logs.replay("X");
  CHECK(Store::open_read_only(logs.folder).bookmark().empty());
  CHECK(logs.resumes("abc"));
  CHECK(logs.history() == "abXc");
}

TEST_CASE("marks that a salvage has lost are not taken for none") {
  const Logs logs;
  Store::open_existing(logs.folder).apply({}, Salvage::lost_bookmark);
  CHECK(has(logs.run("a", {"--resume"}).err, "a salvage could not tell"));
  logs.replay("a");
  CHECK(logs.resumes("ab"));
  CHECK(logs.history() == "ab");
}

}  // namespace dynsub::test
