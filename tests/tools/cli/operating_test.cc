// The commands that look after a store, and the limits on input.

#include <filesystem>

#include "tests/support/streams.h"
#include "tests/tools/cli/process.h"
#include "tools/formats/update_log.h"

namespace dynsub::test {
namespace {

struct Replayed {
  Replayed() {
    std::string text;
    for (Update& update : random_stream({.objective = coverage(), .constraint = at_most(2)}, 1)) {
      if (auto* insert = std::get_if<Insert>(&update))
        insert->element.data = std::string("\0\xFF", 2);
      text += formats::format_update(widened(update)) + '\n';
    }
    log = scratch.write("log", text);
    last = output_of(Arguments{"replay", log, "--store", store, "--batch", "10"} + problem);
  }

  Scratch scratch;
  Arguments problem{"--objective", "coverage", "-k", "2", "--json"};
  std::string store = scratch / "store";
  std::string log;
  std::string last;
};

// A sanitizer reserves far more address space than any limit.
std::string memory_cap() { return std::string(DYNSUB_SANITIZE).empty() ? "-v 1500000" : ""; }

std::string repeated(const std::string& text, std::size_t count) {
  std::string result = text;
  while (result.size() < count * text.size())
    result.append(result, 0, count * text.size() - result.size());
  return result;
}

}  // namespace

TEST_CASE_FIXTURE(Replayed, "an exported log replays to the same digest, also beside a writer") {
  Tool writer({"replay", "-", "--store", store, "--report-every", "1", "--json"});
  writer.write("{\"op\":\"solve\"}\n");
  last = writer.read_line();
  const auto exported = scratch.write("exported", output_of({"export", store}));
  CHECK(output_of(Arguments{"replay", exported} + problem) == last);
  CHECK(has(output_of({"backup", store, scratch / "copy"}), "as of update 61"));
  CHECK(field(output_of({"solution", scratch / "copy", "--json"}), "digest") ==
        field(last, "digest"));
  CHECK(field(output_of({"status", store, "--json"}), "sequence") == "61");
  CHECK(has(run_tool({"purge", store}).err, "in use by another writer"));
  CHECK(writer.finish().status == 0);
}

TEST_CASE_FIXTURE(Replayed, "solution --at looks back until a purge") {
  const std::string then = output_of(Arguments{"replay", log, "--report-every", "33"} + problem);
  CHECK(has(then, field(output_of({"solution", store, "--at", "33", "--json"}), "digest")));
  CHECK(has(output_of({"purge", store}), "Dropped the history up to update 60"));
  const Outcome refused = run_tool({"solution", store, "--at", "33"});
  CHECK(refused.status == 1);
  CHECK(has(refused.err, "does not reach update 33"));
  const auto live = scratch.write("live", output_of({"export", store}));
  CHECK(field(output_of(Arguments{"replay", live} + problem), "sequence") ==
        field(last, "elements"));
}

TEST_CASE_FIXTURE(Replayed, "salvage says which updates are gone, and --resume brings them back") {
  for (const auto& [name, bytes] : contents_of(store)) {
    if (name.ends_with(".log")) write_file(store + "/" + name, bytes.substr(0, bytes.size() / 2));
  }
  const Outcome damaged = run_tool({"recover", store});
  CHECK(damaged.status == 1);
  CHECK(has(damaged.err, "to 60 were synced, and are missing"));
  CHECK(has(damaged.err, "--salvage"));
  const std::string report = output_of({"recover", store, "--salvage"});
  const int kept = std::stoi(field(output_of({"solution", store, "--json"}), "sequence"));
  CHECK(has(report, "Updates " + std::to_string(kept + 1) + " to 60 are gone"));
  CHECK(std::filesystem::exists(store + ".damaged/DYNSUB"));
  CHECK(output_of({"replay", log, "--store", store, "--resume", "--json"}) == last);
  CHECK(has(output_of({"recover", store, "--salvage"}), "nothing to salvage"));
}

TEST_CASE_FIXTURE(Replayed, "a file that cannot grow is an error, and the replay goes on later") {
  std::string text;
  for (int i = 0; i < 300; ++i) {
    text +=
        formats::format_insertion({.id = std::to_string(i), .items = {std::string(1000, 'x')}}) +
        '\n';
  }
  const Arguments replay{"replay",   scratch.write("large", text),
                         "--store",  scratch / "full",
                         "--resume", "--report-every",
                         "10"};
  const Outcome outcome = Tool(replay + problem, "-f 200").finish();
  CHECK(outcome.status == 1);
  CHECK(has(outcome.err, "File too large"));
  CHECK(std::stoi(field(output_of({"solution", scratch / "full", "--json"}), "sequence")) >=
        std::stoi(field(outcome.out, "sequence")));
  CHECK(field(output_of(replay + problem), "digest") ==
        field(output_of(Arguments{"replay", scratch / "large"} + problem), "digest"));
}

TEST_CASE("input past a limit is refused under a memory cap, and a million neighbours are not") {
  const Scratch scratch;
  const auto replay = [&](const std::string& log, const char* k = "1") {
    return Tool({"replay", log, "--objective", "coverage", "-k", k}, memory_cap()).finish();
  };
  const auto refusal = [&](const std::string& fields) {
    const Outcome outcome = replay(scratch.write("log", R"({"op":"insert",)" + fields + "}"));
    CHECK(outcome.status == 1);
    return outcome.err;
  };
  CHECK(has(refusal(R"("items":[],"id":")" + std::string(65537, 'x') + '"'),
            "longer than 65536 bytes"));
  CHECK(has(refusal(R"("id":1,"items":[)" + repeated("1,", 1U << 24U) + "1]"),
            "more than 16777216 items"));
  CHECK(has(refusal(R"("id":1,"items":[],"vector":[)" + repeated("1,", 1U << 20U) + "1]"),
            "more than 1048576 entries"));
  CHECK(has(refusal(R"("id":1,"items":)" + std::string(100'000, '[') + std::string(100'000, ']')),
            "nested too deeply"));
  CHECK(has(replay("/dev/zero").err, "longer than 268435456 bytes"));
  CHECK(has(replay("/dev/null", "1000000001").err, "k must be from 1 to 1000000000"));

  std::string hub = R"({"op":"insert","id":"hub","items":[0)";
  for (int i = 1; i < 1'000'000; ++i) hub.append(",").append(std::to_string(i));
  CHECK(has(replay(scratch.write("log", hub + "]}"), "1000000000").out, "with value 1000000,"));
}

TEST_CASE("an id or a group with a terminal escape reaches no output of a store raw") {
  const Scratch scratch;
  const std::string nasty = "\x1b]0;\"\n\u202E";
  const auto log = scratch.write(
      "log", formats::format_insertion({.id = nasty, .items = {nasty}, .group = nasty}));
  const std::string store = scratch / "store";
  output_of({"replay", log, "--store", store, "--objective", "coverage", "--quota", nasty + "=1"});
  for (const Arguments& command :
       std::vector<Arguments>{{"solution", store},
                              {"solution", store, "--csv"},
                              {"status", store},
                              {"status", store, "--json"},
                              {"export", store},
                              {"replay", log, "--store", store, "--strict"}}) {
    const Outcome outcome = run_tool(command);
    CHECK(has(outcome.out + outcome.err, "\\u001b"));
    CHECK((outcome.out + outcome.err).find_first_of("\x1b\xAE") == std::string::npos);
  }
}

}  // namespace dynsub::test
