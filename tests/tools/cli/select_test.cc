#include <set>
// The commands that take a data file: select and log.

#include <algorithm>
#include <sstream>

#include "tests/support/support.h"
#include "tests/tools/cli/process.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/sample.h"

namespace dynsub::test {
namespace {

// Degrees: a 1, b 2, c 3, d 1, e 1.
constexpr const char* small_graph = "a b\nb c\nc d\nc e\n";

// "+a +b -a", with any `expires` after an @.
std::string pattern_of(const Arguments& flags) {
  const Scratch scratch;
  std::istringstream lines(output_of(Arguments{"log", scratch.write("g", small_graph)} + flags));
  std::string pattern;
  for (std::string line; std::getline(lines, line);) {
    pattern += (pattern.empty() ? "" : " ") +
               std::string(field(line, "op") == "\"insert\"" ? "+" : "-") + field(line, "id").at(1);
    if (line.find("expires") != std::string::npos) pattern += "@" + field(line, "expires");
  }
  return pattern;
}

}  // namespace

TEST_CASE("select prints the ids in order with their gains, and says what it read") {
  const Scratch scratch;
  const Arguments select{"select", scratch.write("g", small_graph), "--objective", "coverage", "-k",
                         "3"};
  const Outcome outcome = run_tool(select);
  CHECK(outcome.err == "dynsub: " + scratch / "g" + ": 5 nodes, 4 undirected edges\n");
  CHECK(
      outcome.out ==
      "2 of 5 elements chosen, with value 5, the best possible. A random choice is worth about 4.\n"
      "        gain  id\n           4  c\n           1  a\n"
      "Fewer than 3 are chosen: no other that is allowed adds value.\n");
  CHECK(has(output_of(select + Arguments{"--json"}), R"("gains":[4,1])"));
  CHECK(output_of(select + Arguments{"--csv"}) == "rank,id,gain\n1,c,4\n2,a,1\n");
}

TEST_CASE("select leaves a store that later updates continue") {
  const Scratch scratch;
  const std::string store = scratch / "store";
  const Arguments select{"select",      scratch.write("t.csv", "1,0\n1,1\n0,1\n"),
                         "--objective", "facility-location",
                         "-k",          "1",
                         "--json",      "--store",
                         store};
  const std::string selected = output_of(select);
  CHECK(field(selected, "solution") == R"(["1"])");
  CHECK(field(output_of({"solution", store, "--json"}), "digest") == field(selected, "digest"));
  const auto log = scratch.write("log", R"({"op":"delete","id":"1"})");
  // Two rows at a right angle are left, and one of them stands only for itself.
  CHECK(field(output_of({"replay", log, "--store", store, "--json"}), "value") == "1");
  CHECK(run_tool({"verify", store}).status == 0);
  CHECK(run_tool(select).status == 2);
}

TEST_CASE("an element that the problem cannot use is refused at its line") {
  const Scratch scratch;
  const Outcome outcome = run_tool({"select", scratch.write("t.csv", "x,y\n1,2\n\n3,-4\n"),
                                    "--objective", "features", "-k", "1"});
  CHECK(outcome.status == 1);
  CHECK(has(outcome.err, "t.csv:4: entry 2 of the vector is -4"));
  CHECK(has(run_tool({"select", scratch.write("g", small_graph), "--objective", "cut",
                      "--per-group", "1"})
                .err,
            "--groups"));
}

TEST_CASE("in CSV an id stays text") {
  const Scratch scratch;
  const auto table =
      scratch.write("t.csv", "id,s\n=1+1,6\n-2,5\n@a,4\n+b,3\n\"c,\"\"d\",2\n\x1b[2J,1\n");
  CHECK(output_of({"select", table, "--objective", "additive", "--score-column", "s", "-k", "6",
                   "--csv"}) ==
        "rank,id,gain\n1,\"'=1+1\",6\n2,\"'-2\",5\n3,\"'@a\",4\n4,\"'+b\",3\n5,\"c,\"\"d\",2\n6,"
        "\"\"\"\\u001b[2J\"\"\",1\n");
}

TEST_CASE("log writes each pattern") {
  CHECK(pattern_of({}) == "+a +b +c +d +e");
  CHECK(pattern_of({"--order", "largest"}) == "+c +b +a +d +e");
  CHECK(pattern_of({"--window", "2"}) == "+a +b +c -a +d -b +e -c -d -e");
  CHECK(pattern_of({"--window", "3", "--keep-last", "--expires"}) ==
        "+a@3 +b@4 +c@5 +d@6 -a +e@7 -b");
  CHECK(pattern_of({"--delete", "same"}) == "+a +b +c +d +e -a -b -c -d -e");
  CHECK(pattern_of({"--delete", "largest", "--expires"}) ==
        "+a@7 +b@6 +c@5 +d@8 +e@9 -c -b -a -d -e");
  for (const Arguments& flags : {Arguments{"--order", "random"}, Arguments{"--delete", "random"},
                                 Arguments{"--delete", "noisy"}}) {
    const std::string first = pattern_of(flags);
    CHECK(pattern_of(flags) == first);
    const std::string other = pattern_of(flags + Arguments{"--seed", "5"});
    CHECK(other != first);
    CHECK(std::ranges::is_permutation(other, first));
  }
}

TEST_CASE("a progress bar has the share, the rate and the time left") {
  CHECK(cli::progress_line("reading", "kB", 50'000, 0.25, 25) ==
        "reading [=====               ]  25%  2,000 kB/s  1:15 left");
  CHECK(cli::progress_line("replaying", "updates", 3, std::nullopt, 2) ==
        "replaying  3 updates  1.5 updates/s");
}

TEST_CASE("a paper's algorithm gets a seeded sample of many rows as its reference points") {
  std::vector<Element> elements;
  while (elements.size() < 6000)
    elements.push_back({.vector = {static_cast<float>(elements.size()), 0}});
  const auto sample = cli::sample_vectors(elements, 1);
  CHECK(std::set(sample.begin(), sample.end()).size() == 2048);
  CHECK(sample == cli::sample_vectors(elements, 1));
  CHECK(sample != cli::sample_vectors(elements, 2));
  CHECK(cli::sample_vectors(std::span(elements).first(5000), 1).size() == 5000);
}

}  // namespace dynsub::test
