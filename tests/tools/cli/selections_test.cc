// Named selections and questions, through the tool.

#include "tests/support/selections.h"

#include "dynsub/settings.h"
#include "tests/support/combinations.h"
#include "tests/tools/cli/process.h"
#include "tools/formats/problem_json.h"

namespace dynsub::test {
namespace {

const Arguments one_covering{"--objective", "coverage", "-k", "1"};

const std::string catalogue =
    R"({"op":"insert","id":"a","items":[1,2,3],"vector":[1,0],"group":"g","tags":["red"]}
{"op":"insert","id":"b","items":[1,2],"vector":[1,0.01],"group":"g"}
{"op":"define","name":"plain","problem":{"k":1,"objective":"coverage","where-not":"red"}}
{"op":"insert","id":"c","items":[4],"vector":[1,1],"group":"h","tags":[7]}
{"op":"define","name":"each","problem":{"objective":"coverage","k":1.0,"each-group":true}}
{"op":"amend","id":"a","tags":null}
)";

struct Catalogue {
  Catalogue() { output_of(Arguments{"replay", log, "--store", store} + one_covering); }
  [[nodiscard]] std::string chosen(const Arguments& arguments) const {
    return field(output_of(Arguments{arguments[0], store, "--json"} +
                           Arguments(arguments.begin() + 1, arguments.end())),
                 "solution");
  }

  Scratch scratch;
  std::string log = scratch.write("log.jsonl", catalogue);
  std::string store = scratch / "store";
};

}  // namespace

TEST_CASE("solution gives a selection by name, a group's part, and either in the past") {
  const Catalogue made;
  CHECK(made.chosen({"solution", "--name", "plain"}) == R"(["a"])");
  CHECK(made.chosen({"solution", "--name", "plain", "--at", "5"}) == R"(["b"])");
  CHECK(made.chosen({"solution", "--name", "each"}) == R"(["a","c"])");
  CHECK(made.chosen({"solution", "--name", "each", "--group", "h"}) == R"(["c"])");
  const Outcome early = run_tool({"solution", made.store, "--name", "each", "--at", "2"});
  CHECK(early.status == 2);
  CHECK(has(early.err, R"(there is no selection "each")"));
  CHECK(
      has(output_of({"status", made.store}), "  plain: --objective coverage -k 1 --where-not red"));
  CHECK(has(output_of({"status", made.store, "--json"}), R"("where-not":["red"])"));
  CHECK(field(output_of(Arguments{"replay", made.log, "--name", "each", "--json"} + one_covering),
              "value") == "4");
}

TEST_CASE("select and rerank ask a store, or the same elements in a file") {
  const Catalogue made;
  const std::string among = made.scratch.write("among.csv", "id\r\n\"b\",\r\nc\r\nz\r\n");
  const std::string query = made.scratch.write(
      "query.npy", std::string("\x93NUMPY\1\0\x38\0", 10) +
                       "{'descr': '|i1', 'fortran_order': False, 'shape': (2,)}\n" +
                       std::string("\1\0", 2));
  for (const std::string& data : {made.store, made.log}) {
    const Arguments select = Arguments{"select", data, "--json"} + one_covering;
    CHECK(field(output_of(select + Arguments{"--where", "7"}), "solution") == R"(["c"])");
    const Outcome some = run_tool(select + Arguments{"--among", among});
    CHECK(field(some.out, "solution") == R"(["b"])");
    CHECK(has(some.err, R"(1 of the 3 ids to choose among names no element, such as "z")"));
    CHECK(has(run_tool(select + Arguments{"--where", "rde"}).err, "no element matches"));
    const Arguments rerank{"rerank", data, "--query", query, "-k", "2", "--json"};
    CHECK(field(output_of(rerank), "ids") == R"(["a","c"])");
    CHECK(field(output_of(rerank + Arguments{"--where", "g"}), "ids") == R"(["a","b"])");
  }
  CHECK(run_tool(Arguments{"select", made.store, "--given", among} + one_covering).status == 2);
}

TEST_CASE("tags come from a column or a field only if a flag names it") {
  const Scratch scratch;
  const std::string table =
      scratch.write("t.csv", "id,tags,x,y,s\na,,1,0,-1\nb,p|q,0,1,-3\nc,\"['q']\",1,1,-2\n");
  const std::string records = scratch.write("t.jsonl", R"({"id":"a","vector":[1,0],"s":-1}
{"id":"b","vector":[0,1],"tags":["p","q"],"s":-3}
{"id":"c","vector":[1,1],"tags":"q","s":-2}
)");
  for (const std::string& data : {table, records}) {
    CHECK(field(output_of({"rerank", data, "--score-column", "s", "--tags-column", "tags",
                           "--where", "q", "--json"}),
                "ids") == R"(["c","b"])");
    CHECK(run_tool({"rerank", data, "--score-column", "s", "--tags-column", "tgas"}).status == 1);
  }
  const std::string gaps = scratch.write("g.csv", "id,tags,x\na,1.0,1\nb,,2\n");
  CHECK(has(output_of({"log", gaps, "--tags-column", "tags"}), R"("tags":["1"])"));
  CHECK(has(run_tool({"rerank", records, "--score-column", "s", "--where-not", "q"}).err,
            "leaves nothing out"));
  const std::string foreign =
      scratch.write("f.jsonl", R"({"id":"a","vector":[1],"tags":{"x":[]}})");
  CHECK(output_of({"log", foreign}) == R"({"op":"insert","id":"a","vector":[1]})"
                                       "\n");
}

TEST_CASE("every command works on a store whose first selection has been dropped") {
  const Catalogue made;
  const std::string more = made.scratch.write("more.jsonl", R"({"op":"drop","name":"main"})");
  CHECK(has(output_of({"replay", more, "--store", made.store}), R"(there is no selection "main")"));
  for (const char* command : {"status", "verify", "recover", "purge"})
    CHECK(field(output_of({command, made.store, "--json"}), "sequence") == "7");
  output_of({"backup", made.store, made.scratch / "copy"});
  const std::string exported =
      made.scratch.write("exported", output_of({"export", made.scratch / "copy"}));
  CHECK(field(output_of(Arguments{"replay", exported, "--name", "each", "--json"} + one_covering),
              "solution") == R"(["a","c"])");
}

TEST_CASE("a bad definition is refused with its line and its cause") {
  const Scratch scratch;
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"({"objective":"coverage","kk":2})", R"(unknown setting "kk")"},
      {R"({"k":2})", "has no objective"},
      {R"("coverage")", "must be an object"},
      {R"({"objective":"coverage","k":[1,2]})", "k must be a string, a number"},
      {R"({"objective":"coverage","k":2,"k":3})", "given twice"},
      {R"({"objective":"coverage","k":0})", "k must be"},
      {R"({"objective":"log-det","k":2,"query":[["x"]]})", "list of vectors"}};
  for (const auto& [problem, cause] : cases) {
    const std::string log =
        scratch.write("log", R"({"op":"define","name":"n","problem":)" + problem + "}");
    const Outcome outcome = run_tool(Arguments{"replay", log} + one_covering);
    CHECK(outcome.status == 1);
    CHECK(has(outcome.err, R"(log:1: in the selection "n", )"));
    CHECK(has(outcome.err, cause));
  }
}

TEST_CASE("every problem survives its text in a log") {
  Dice dice(1);
  std::vector<Problem> problems = every_kind_of_state();
  for (const Combination& combination : every_combination())
    problems.push_back(combination.problem);
  for (const Problem& plain : problems) {
    const Problem problem = with_random_view(plain, dice);
    CHECK_NOTHROW(
        require_same_problem(problem, formats::parse_problem(formats::format_problem(problem))));
  }
}

}  // namespace dynsub::test
