#include <algorithm>
#include <csignal>
#include <filesystem>
#include <span>

#include "tests/support/streams.h"
#include "tests/tools/cli/process.h"
#include "tools/formats/update_log.h"

namespace dynsub::test {
namespace {

Arguments best_two() { return {"--objective", "coverage", "-k", "2", "--json"}; }

std::string insertion(const std::string& id, const std::string& items = R"(["x"])") {
  return R"({"op":"insert","id":")" + id + R"(","items":)" + items + "}\n";
}

std::string as_log(std::span<const Update> updates) {
  std::string log;
  for (const Update& update : updates) log += formats::format_update(widened(update)) + '\n';
  return log;
}

std::string sequence_of(const std::string& store) {
  return field(output_of({"solution", store, "--json"}), "sequence");
}

}  // namespace

TEST_CASE("replay reports at each multiple, and at the end unless it just did") {
  const Scratch scratch;
  const auto log =
      scratch.write("log", insertion("a") + insertion("b", R"({"y":2.5})") + insertion("c"));
  const auto lines = [&](const char* every) {
    return std::ranges::count(
        output_of(Arguments{"replay", log, "--report-every", every} + best_two()), '\n');
  };
  CHECK(lines("1") == 3);
  CHECK(lines("2") == 2);
  CHECK(lines("3") == 1);
  const std::string last = output_of(Arguments{"replay", log} + best_two());
  CHECK(field(last, "sequence") == "3");
  CHECK(field(last, "elements") == "3");
  CHECK(field(last, "value") == "3.5");
}

TEST_CASE("an empty log gives an empty selection, and a store that opens") {
  const Scratch scratch;
  const std::string out =
      output_of(Arguments{"replay", "-", "--store", scratch / "store"} + best_two());
  CHECK(field(out, "solution") == "[]");
  CHECK(has(output_of({"verify", scratch / "store"}), "Replaying 0 updates"));
}

TEST_CASE(
    "a bad line stops the replay after the lines before it, and --resume goes on once mended") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"{\"op\":\"insert\",\n", "broken JSON"},
      {"{\"op\":\"add\",\"id\":\"b\"}\n", "unknown op \"add\""},
      {"{\"op\":\"insert\",\"items\":[]}\n", "\"id\" is missing"},
      {"{\"op\":\"insert\",\"id\":\"b\"}\n", "\"items\" is missing"},
      {insertion("b", R"({"x":-1})"), "weight -1"},
      {insertion("b", R"({"x":NaN})"), "not finite"},
      {insertion("b", R"({"x":-1})") + "also broken\n", "weight -1"},
  };
  for (const auto& bad : cases) {
    const Scratch scratch;
    const Arguments replay =
        Arguments{"replay", scratch / "log", "--store", scratch / "store"} + best_two();
    scratch.write("log", insertion("a") + "\n" + bad.first + insertion("c"));
    const Outcome stopped = run_tool(replay);
    CHECK(stopped.status == 1);
    CHECK(has(stopped.err, scratch / "log" + ":3: "));
    CHECK(has(stopped.err, bad.second));
    CHECK(sequence_of(scratch / "store") == "1");

    scratch.write("log", insertion("a") + insertion("b") + insertion("c"));
    CHECK(output_of(replay + Arguments{"--resume"}) ==
          output_of(Arguments{"replay", scratch / "log"} + best_two()));
  }
}

TEST_CASE("--resume leaves a finished log alone, follows a grown one and refuses another") {
  const Scratch scratch;
  const Arguments replay =
      Arguments{"replay", scratch / "log", "--store", scratch / "store"} + best_two();
  const Arguments resume = replay + Arguments{"--resume"};
  scratch.write("log", insertion("a") + insertion("b"));
  CHECK(field(output_of(resume), "sequence") == "2");
  CHECK(field(output_of(resume), "sequence") == "2");
  scratch.write("log", insertion("a") + insertion("b") + insertion("c"));
  CHECK(field(output_of(resume), "sequence") == "3");

  for (const std::string& other :
       {insertion("a"), insertion("a") + insertion("z") + insertion("c")}) {
    scratch.write("log", other);
    const Outcome refused = run_tool(resume);
    CHECK(refused.status == 1);
    CHECK(has(refused.err, "cannot resume"));
  }
  // Without the flag a log is applied after what the store holds, and gets a mark of its own.
  CHECK(field(output_of(replay), "sequence") == "6");
  CHECK(field(output_of(resume), "sequence") == "6");
}

TEST_CASE("a second log whose first line is bad can be resumed") {
  const Scratch scratch;
  const Arguments replay =
      Arguments{"replay", scratch / "log", "--store", scratch / "store"} + best_two();
  scratch.write("log", insertion("a"));
  output_of(replay);
  scratch.write("log", "broken\n");
  CHECK(run_tool(replay).status == 1);
  scratch.write("log", insertion("b"));
  CHECK(field(output_of(replay + Arguments{"--resume"}), "elements") == "2");
}

TEST_CASE("a k that the log sets in place of the flag's is told of") {
  const Scratch scratch;
  const auto log = scratch.write("log", insertion("a") + R"({"op":"solve","k":3})");
  const auto told = [&](const char* k) {
    return run_tool({"replay", log, "--objective", "coverage", "-k", k}).err;
  };
  CHECK(has(told("1"), "k is 3"));
  CHECK(told("3").empty());
}

TEST_CASE("a time in another unit is told of, with its line") {
  const Scratch scratch;
  const auto log = scratch.write("log", R"({"op":"insert","id":"a","items":[],"expires":1800000000}
{"op":"expire","time":1700000000000000000})");
  for (const Arguments& more : {Arguments{"--batch", "1"}, Arguments{"--store", scratch / "db"}}) {
    const Outcome outcome = run_tool(Arguments{"replay", log} + best_two() + more);
    CHECK(outcome.status == 0);
    CHECK(has(outcome.err, log + ":2: the time 1700000000000000000 deletes"));
  }
}

TEST_CASE("a slow pipe is applied and reported as it arrives, and Ctrl-C stops cleanly") {
  const Scratch scratch;
  Tool tool(Arguments{"replay", "-", "--store", scratch / "store", "--report-every", "2"} +
            best_two());
  tool.write(insertion("a") + insertion("b"));
  CHECK(field(tool.read_line(), "sequence") == "2");
  tool.write(insertion("c") + R"({"op":"del)");
  while (sequence_of(scratch / "store") != "3") {
  }
  tool.signal(SIGINT);
  const Outcome outcome = tool.wait();
  CHECK(outcome.status == 130);
  CHECK(has(outcome.err, "--resume"));
  CHECK(field(outcome.out, "sequence") == "3");
  CHECK(field(output_of({"solution", scratch / "store", "--json"}), "replayed") == "0");
}

TEST_CASE("a process killed with SIGKILL loses nothing that it acknowledged") {
  for (const auto& [objective, algorithm] :
       {std::pair("coverage", "auto"), std::pair("coverage", "buffered-levels"),
        std::pair("coverage", "leveling"), std::pair("facility-location", "auto")}) {
    const Scratch scratch;
    const Problem problem{
        .objective = {objective}, .constraint = at_most(2), .algorithm = algorithm};
    // Its reports overfill a pipe, so the tool cannot finish before it is killed.
    const auto stream =
        random_stream(problem, 3, {.updates = 4000, .most_live = 100, .decades = 1});
    const Arguments flags{"--objective", objective, "-k", "2", "--json", "--algorithm", algorithm};
    const auto straight = [&](std::size_t count) {
      const auto prefix = scratch.write("prefix", as_log(std::span(stream).first(count)));
      return field(output_of(Arguments{"replay", prefix} + flags), "digest");
    };
    const Arguments replay = Arguments{"replay",   scratch.write("log", as_log(stream)),
                                       "--store",  scratch / "store",
                                       "--resume", "--checkpoint-every",
                                       "50"} +
                             flags;
    for (int kill = 1; kill <= 4; ++kill) {
      Tool tool(replay + Arguments{"--report-every", "2"});
      std::string acknowledged;
      for (int i = 0; i < 13 * kill; ++i) acknowledged = tool.read_line();
      tool.signal(SIGKILL);
      const Outcome killed = tool.wait();
      REQUIRE(killed.status == -SIGKILL);

      const std::string found =
          output_of({kill % 2 == 0 ? "recover" : "solution", scratch / "store", "--json"});
      const std::size_t sequence = std::stoul(field(found, "sequence"));
      CHECK(sequence >= std::stoul(field(acknowledged + killed.out, "sequence")));
      CHECK(std::stoul(field(found, "replayed")) <= 50);
      CHECK(field(found, "digest") == straight(sequence));
    }
    CHECK(field(output_of(replay), "digest") == straight(stream.size()));
    CHECK(field(output_of({"verify", scratch / "store", "--json"}), "replayed_from_seed") ==
          "true");
  }
}

TEST_CASE("wrong usage exits with 2, says why, and creates no store") {
  const Scratch scratch;
  const Arguments replay{"replay", "-", "--store", scratch / "store"};
  const std::vector<std::pair<Arguments, std::string>> cases{
      {{"-k", "2"}, "give --objective"},
      {{"--objective", "coverage"}, "say what may be chosen"},
      {{"--objective", "cover", "-k", "2"}, "unknown objective \"cover\""},
      {{"--objective", "cut", "-k", "-1"}, "k must be a whole number"},
      {{"--objective", "cut", "-k", "2", "--unconstrained"}, "contradicts"},
      {{"--objective", "cut", "--quota", "wire"}, "GROUP=N"},
      {{"--objective", "cut", "-k", "2", "--algorithm", "leveling"}, "non-monotone"},
      {{"--objective", "cut", "-k", "2", "--batch", "0"}, "--batch must be"},
      {{"--objective", "cut", "-k", "2", "--colour"}, "--colour"},
  };
  for (const auto& wrong : cases) {
    const Outcome outcome = run_tool(replay + wrong.first);
    CHECK(outcome.status == 2);
    CHECK(has(outcome.err, wrong.second));
    CHECK(outcome.out.empty());
  }
  CHECK(run_tool({}).status == 2);
  CHECK(
      run_tool(Arguments{"replay", scratch / "missing", "--store", scratch / "store"} + best_two())
          .status == 1);
  CHECK_FALSE(std::filesystem::exists(scratch / "store"));
}

TEST_CASE("a store's flags may be left out, and may not be contradicted") {
  const Scratch scratch;
  const Arguments replay{"replay", "-", "--store", scratch / "store"};
  output_of(replay + Arguments{"--objective", "cut", "-k", "2", "--quota", "a=1", "--quota", "b=0",
                               "--seed", "5"});
  output_of(replay);
  output_of(replay + Arguments{"--seed", "5"});
  const Outcome outcome = run_tool(replay + Arguments{"-k", "3"});
  CHECK(outcome.status == 2);
  CHECK(has(outcome.err, "k is 2 in the store, but 3 here"));
  CHECK(has(output_of({"status", scratch / "store"}),
            "--objective cut -k 2 --quota a=1 --quota b=0"));
}

TEST_CASE("every command has help with an example") {
  for (const char* command : {"replay", "select", "log", "solution", "status", "recover", "verify",
                              "export", "backup", "purge", "bench"}) {
    CHECK(has(output_of({command, "--help"}), std::string("Example:\n  dynsub ") + command));
  }
  CHECK(output_of({"--version"}).starts_with("dynsub 0."));
}

TEST_CASE("an id stays text in every output") {
  const Scratch scratch;
  const std::string escaped = R"(\u001b[2J\"x\u000a)";
  const Arguments replay{
      "replay", scratch.write("log", insertion(escaped)), "--objective", "coverage", "-k", "1"};
  CHECK(has(output_of(replay), "\n  \"" + escaped + "\"\n"));
  CHECK(has(output_of(replay + Arguments{"--json"}), "[\"" + escaped + "\"]"));
}

}  // namespace dynsub::test
