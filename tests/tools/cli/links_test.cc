// Lists of edges as links, through the tool.

#include "tests/support/support.h"
#include "tests/tools/cli/process.h"

namespace dynsub::test {

TEST_CASE("a window by count keeps an edge that comes again until its last time is out") {
  const Scratch scratch;
  const std::string log = output_of(
      {"log", scratch.write("edges.txt", "a b\nc d\nb a\na e\n"), "--links", "--window", "3"});
  const std::string report = output_of(
      {"replay", scratch.write("log", log), "--objective", "coverage", "-k", "1", "--json"});
  CHECK(field(report, "solution") == R"(["a"])");
  CHECK(field(report, "value") == "3");
  CHECK(field(report, "elements") == "5");
}

TEST_CASE("a column of dates orders the links, and measures the window in seconds") {
  const Scratch scratch;
  const std::string edges =
      scratch.write("edges.csv", "from,to,when\nc,d,1970-01-02\na,b,1970-01-01T01:00:10+01:00\n");
  CHECK(output_of({"log", edges, "--links", "--time-column", "when", "--window", "60"}) ==
        R"({"op":"link","ends":["a","b"],"expires":70})"
        "\n"
        R"({"op":"expire","time":86400})"
        "\n"
        R"({"op":"link","ends":["c","d"],"expires":86460})"
        "\n");
  const Outcome bad = run_tool(
      {"log", scratch.write("bad.txt", "a b 1\nc d soon\n"), "--links", "--time-column", "3"});
  CHECK(bad.status != 0);
  CHECK(has(bad.err, "bad.txt:2"));
}

TEST_CASE("the column of times is neither an end nor a weight") {
  const Scratch scratch;
  const std::vector<std::pair<std::string, std::string>> files{
      {"1970-01-01T00:01,a,b,2\n", "1"},
      {"time,u,v,w\n60,a,b,2\n", "time"},
      {"source,target,time,w\na,b,60,2\n", "time"},
      {"a b 60 2\na a 60 2\n", "3"},
      {"a b 2 1970-01-01 00:01:00\n", "4"}};
  for (const auto& file : files) {
    INFO(file.first);
    const std::string log =
        output_of({"log", scratch.write("edges.txt", file.first), "--links", "--weighted",
                   "--time-column", file.second, "--window", "5"});
    CHECK(field(log, "ends") == R"(["a","b"])");
    CHECK(field(log, "weight") == "2");
    CHECK(field(log, "expires") == "65");
  }
}

}  // namespace dynsub::test
