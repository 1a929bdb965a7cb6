// The commands that follow a store or a log.

#include <csignal>
#include <filesystem>
#include <fstream>

#include "tests/support/support.h"
#include "tests/tools/cli/process.h"

namespace dynsub::test {
namespace {

std::string scored(const std::string& id, int score) {
  return R"({"op":"insert","id":")" + id + R"(","score":)" + std::to_string(score) + "}\n";
}

struct Growing {
  void append(const std::string& text) const { std::ofstream(log, std::ios::app) << text; }
  [[nodiscard]] Arguments replay(const std::string& from, const std::string& to) const {
    return {"replay", from, "--store", to, "--objective", "additive", "-k", "1", "--json"};
  }

  Scratch scratch;
  std::string log = scratch.write("log", scored("a", 1));
  std::string store = scratch / "store";
  Arguments following =
      replay(log, store) + Arguments{"--follow", "--resume", "--report-every", "1"};
};

}  // namespace

TEST_CASE_FIXTURE(Growing, "a followed replay waits at a half-written line, and Ctrl-C ends it") {
  const std::string line = scored("b", 2);
  append(line.substr(0, 20));
  Tool first(following);
  CHECK(field(first.read_line(), "sequence") == "1");
  first.signal(SIGINT);
  const Outcome outcome = first.wait();
  CHECK((outcome.status == 0 && outcome.err.empty()));

  Tool second(following);
  append(line.substr(20));
  CHECK(field(second.read_line(), "solution") == R"(["b"])");
  SUBCASE("the log is cut short") { std::filesystem::resize_file(log, 5); }
  SUBCASE("the log is written anew") { scratch.write("log", scored("c", 3) + line + line); }
  SUBCASE("the log is rotated") { std::filesystem::rename(scratch.write("new", ""), log); }
  CHECK(second.wait().status == 1);
  CHECK(field(output_of({"status", store, "--json"}), "sequence") == "2");
}

TEST_CASE_FIXTURE(Growing, "changes come as they happen, and an export keeps a standby") {
  Tool writer(following);
  REQUIRE(!writer.read_line().empty());
  output_of({"backup", store, scratch / "standby"});
  Tool changes({"changes", store, "--follow", "--json"});
  Tool exporter({"export", store, "--from", "2", "--follow"});
  Tool standby(replay("-", scratch / "standby"));
  CHECK(has(changes.read_line(), R"({"sequence":1,"name":"main","entered":["a"],"left":[]})"));
  CHECK(field(changes.read_line(), "position") == "1");
  append(scored("b", 2));
  CHECK(has(changes.read_line(), R"({"sequence":2,"name":"main","entered":["b"],"left":["a"]})"));
  standby.write(exporter.read_line() + "\n");
  CHECK(field(standby.finish().out, "digest") == field(writer.read_line(), "digest"));
  for (Tool* tool : {&changes, &exporter, &writer}) {
    tool->signal(SIGTERM);
    CHECK(tool->wait().status == 0);
  }
}

TEST_CASE_FIXTURE(Growing, "a feed that does not reach a reader says where to start") {
  append(scored("b", 2));
  output_of(replay(log, store));
  const std::string epoch = field(output_of({"changes", store, "--json"}), "epoch").substr(1, 16);
  CHECK(output_of({"solution", store, "--at", "1", "--ids"}) == "a\n");
  CHECK(has(run_tool({"changes", store, "--name", "mian"}).err, "no selection \"mian\""));
  CHECK(run_tool({"changes", store, "--epoch", "0"}).status == 2);
  output_of({"purge", store});
  const Outcome early = run_tool({"changes", store, "--since", "1"});
  CHECK((early.status == 1 && has(early.err, "since update 2") && has(early.err, "snapshot")));
  CHECK(output_of({"changes", store, "--since", "2", "--epoch", epoch}).empty());
  output_of({"backup", store, scratch / "copy"});
  CHECK(output_of({"export", store, "--from", "3", "--epoch", epoch}).empty());
  CHECK(run_tool({"export", scratch / "copy", "--from", "3", "--epoch", epoch}).status == 1);
  CHECK(run_tool({"changes", scratch / "copy", "--since", "2", "--epoch", epoch}).status == 1);
}

TEST_CASE_FIXTURE(Growing, "the status beside a writer gives the lags") {
  Tool writer(following);
  REQUIRE(!writer.read_line().empty());
  const std::string exact = output_of({"status", store, "--json"});
  const std::string quick = output_of({"status", store, "--json", "--quick"});
  for (const char* name : {"sequence", "checkpoint_lag", "sync_lag"})
    CHECK((field(exact, name) == "1" && field(quick, name) == "1"));
  CHECK((field(exact, "as_of") == "1" && field(quick, "as_of") == "0"));
}

}  // namespace dynsub::test
