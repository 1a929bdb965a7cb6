#include "tests/tools/formats/data_reading.h"

namespace dynsub::test {

TEST_CASE("an edge list reads the same however it is published") {
  for (const char* text :
       {"1 2\n2 3\n", "# comment\r\n% another\r\n1\t2\r\n2\t1\r\n\r\n2\t3\r\n3\t2",
        "3 2\n1 2\n2 3\n", "3 2 \n2 3 1\n1 2 1\n", "  1   2 \n2 3\n2 3\n2 2\n",
        "source,target\n1,2\n\"2\",\"3\"\n", "My graph\nFrom;To\n1;2\n2;3\n", "u v\n1 2\n2 3\n",
        "\uFEFF1, 2\r2, 3\r"}) {
    INFO(std::string(text));
    CHECK(read_data("graph.txt", text).sets() == "1: 1 2 | 2: 1 2 3 | 3: 2 3");
  }
}

TEST_CASE("a graph's flags and objective decide its elements") {
  const std::string text = "a b 0,5\nb a 2\nb b 3\nb c 1\n";
  const DataReading plain = read_data("g", text);
  CHECK(has(plain.messages, "the third column is ignored; give --weighted"));
  CHECK(has(plain.messages, "3 nodes, 3 undirected edges, 1 loop among them (4 listed"));
  CHECK(read_data("g", text, {.weighted = true}).sets() == "a: a b*2 | b: a*2 b*3 c | c: b c");
  CHECK(
      read_data("g", text, {.payload = Payload::arcs, .directed = true, .weighted = true}).sets() ==
      "a: b*0.5 | b: a*2 c | c:");
  const Element edge = read_data("g", text, {.weighted = true, .forest = true}).elements.at(0);
  CHECK(edge == Element{.id = "a b", .items = {"a", "b"}, .score = 2, .ends = {{"a", "b"}}});
  CHECK(read_data("g", "New York\tOslo\n").sets() ==
        "New York: New York Oslo | Oslo: New York Oslo");
}

TEST_CASE("a first line of counts brings its isolated nodes, and must be true") {
  CHECK(read_data("g", "4 1\n3 1 1\n").sets() == "1: 1 3 | 2: 2 | 3: 1 3 | 4: 4");
  CHECK(read_data("g", "2 1\n70 80 1\n").sets() == "70: 70 80 | 80: 70 80");
  CHECK(has(read_data("g", "3 2\n1 2\n1 3\n").messages, "give --no-header if it is an edge"));
  CHECK(has(read_data("g", "3 2\n1 2\n1 3\n", {.header = false}).messages, "3 undirected edges"));
  CHECK(has(read_data("g", "9 5\n1 2 1\n2 3 1\n").messages,
            "g:1: this promises 9 nodes and 5 edges, but"));
  CHECK(has(read_data("g", "9 50\n1 2\n2 3\n").messages, "the file is cut short"));
}

TEST_CASE("the headings of an edge list say which columns count") {
  for (const char* text :
       {",source,target,weight\n0,a,b,2\n", "Source,Target,Type,Id,Weight\na,b,Undirected,0,2\n",
        "\"from\" \"to\" \"weight\"\n\"1\" \"a\" \"b\" 2\n"}) {
    CHECK(read_data("g.csv", text, {.weighted = true}).sets() == "a: a b*2 | b: a*2 b");
  }
  CHECK(read_data("g.csv", "source,target\n1,2.0\n2,1.0\n").sets() == "1: 1 2 | 2: 1 2");
  CHECK(read_data("out.k", "% bip unweighted\n% 1 1 1\n1 1 1 1000\n").sets() ==
        "1: 1 1' | 1': 1 1'");
}

TEST_CASE("what may be taken the wrong way is told or refused") {
  const DataOptions covering{.payload = Payload::items};
  CHECK(has(read_data("t.csv", "film,title,genres\n1,Up,A|B\n2,Heat,B\n", covering).messages,
            "--items-column"));
  CHECK(has(read_data("g.csv", "user,friend\nann,bob\nbob,cy\n", covering).messages,
            "give --header"));
  CHECK(has(read_data("g", "a b\n#tag b\n").messages, "line 2 is taken as a comment"));
  CHECK(has(read_data("t.csv", "name,2019,2020\na,5,7\n", {.id_column = "1"}).messages,
            "give --header"));
  CHECK(
      has(read_data("t.tsv", "a\tb\n1\t\"Al\n2\t12\" disc\n", {.ignored_columns = {"b"}}).messages,
          "t.tsv:2: a quote"));
  CHECK(has(read_data("t.csv", "id,x\na,1\n", {.payload = Payload::nothing}).messages,
            "--score-column"));
  CHECK(read_data("t", "0.5 1\n2 0.25\n").rows() == Vectors{{0.5, 1}, {2, 0.25}});
}

TEST_CASE("lists and headers as Python and R print them") {
  for (const char* cell :
       {"['a b' 'c']", "\"{'a b', 'c'}\"", "\"('a b', 'c')\"", R"x("c(""a b"", ""c"")")x"}) {
    CHECK(read_data("t", std::string("id,tags\n1,") + cell, {.items_column = "tags"}).sets() ==
          "1: a b c");
  }
  CHECK(read_data("t.csv", "Unnamed: 0,embedding\n7,\"[0.5, 2]\"\n8,[1 -1]\n").rows() ==
        Vectors{{0.5, 2}, {1, -1}});
  CHECK(read_data("t", "# x y z\n1 2 3\n4 5 6\n# end\n", {.ignored_columns = {"z"}}).rows() ==
        Vectors{{1, 2}, {4, 5}});
}

TEST_CASE("a bad edge is refused with its line") {
  const DataOptions weighted{.weighted = true};
  CHECK(has(read_data("g", "1 2\n3\n", {.format = Format::edges}).messages,
            "g:2: an edge needs two nodes"));
  CHECK(has(read_data("g", "1 2 1\n2 3\n", weighted).messages,
            "g:2: --weighted needs a third column"));
  CHECK(has(read_data("g", "1 2 1\n2 3 x\n", weighted).messages,
            "g:2: column 3: \"x\" is not a number"));
  CHECK(has(read_data("g", "1 2 -1\n", weighted).messages,
            "g:1: column 3: the weight -1 is negative"));
}

TEST_CASE("groups come from a second file") {
  const Scratch scratch;
  const auto with = [&](const std::string& labels) {
    return read_data("g", "1 2\n2 3\n", {.groups = scratch.write("labels", labels)});
  };
  const DataReading reading = with("id label\r\r\n1 red\r\r\n2 dark blue\r\r\n");
  CHECK(reading.elements.at(1).group == "dark blue");
  CHECK(has(reading.messages, "no group is given for 1 element"));
  CHECK(has(with("1 red\n1 blue\n").messages, "labels:2: \"1\" has another group on line 1"));
}

TEST_CASE("sets are one a line, numbered from 0") {
  CHECK(read_data("s", "a b c d e\nb\n\nc d e f\n").sets() == "0: a b c d e | 1: b | 2: c d e f");
  CHECK(read_data("s.sets", "oat milk\noat milk, tea\n").sets() == "0: oat milk | 1: oat milk tea");
  CHECK(has(read_data("s", "a b c d\ne f g h\n", {.payload = Payload::items}).messages,
            "give --format"));
}

TEST_CASE("a table reads the same however it is saved") {
  const Vectors rows{{1.5, -2}, {1234.25, 0}};
  for (const char* text :
       {"id,x,y\na,1.5,-2\nb,1234.25,0\n", "ID;X;Y\r\na;1,5;-2\r\n;;\r\nb;1.234,25;0",
        "Sales report\n\nid\tx\ty\na\t1.5\t-2\nb\t1234.25\t0\n",
        "Sales,,\nid,x,y,\n\"a\", 1.5 ,\u22122,\nb,\"1,234.25\",+0,\n",
        "sep=;\nid;x;y\na;1.5;-2\nb;1 234.25;0e0\n", ",0,1\na,1.5,-2\nb,1234.25,0\n",
        "\"x\" \"y\"\n\"a\" 1.5 -2\n\"b\" 1234.25 0\n",
        "# made by a script\n# id,x,y\na,15e-1,-2.0\nb,1234.25,0\n"}) {
    INFO(std::string(text));
    const DataReading reading = read_data("t.csv", text);
    INFO(reading.messages);
    CHECK(reading.rows() == rows);
    CHECK(reading.sets() == "a: | b:");
  }
  for (const char* text : {"1.5,-2\n1234.25,0\n", "1,5;-2\n1234,25;0\n", "1.5 -2\n 1234.25  0\n",
                           "x,y\n1.5,-2\n1234.25,0"}) {
    const DataReading reading = read_data("t", text, {.payload = Payload::vector});
    CHECK(reading.rows() == rows);
    CHECK(reading.sets() == "0: | 1:");
  }
}

TEST_CASE("columns are named in any letter case, or by number") {
  const std::string text =
      "Film, Title ,Genres,Studio,Stars\n7,\"Up, \"\"again\"\"\nand on\",Comedy| "
      "Drama,X,4.5\n8,Down,,Y,3\n";
  const DataReading reading = read_data("t", text,
                                        {.id_column = "TITLE",
                                         .group_column = "4",
                                         .score_column = "stars",
                                         .items_column = "genres"});
  CHECK(
      reading.elements ==
      std::vector<Element>{
          {.id = "Up, \"again\"\nand on", .items = {"Comedy", "Drama"}, .score = 4.5, .group = "X"},
          {.id = "Down", .score = 3, .group = "Y"}});
  CHECK(read_data("t", "tags\n\"['a b', 'c']\"\n", {.items_column = "tags"}).sets() == "0: a b c");
  CHECK(read_data("t", "a,b,class\n0,1,2,9\n0,3,4,9\n", {.ignored_columns = {"class"}}).rows() ==
        Vectors{{0, 1, 2}, {0, 3, 4}});
}

TEST_CASE("a doubtful table names the line, the column and the flag that settles it") {
  const auto refusal = [](const std::string& text, const DataOptions& options = {}) {
    const DataReading reading = read_data("t.csv", text, options);
    CHECK(reading.elements.empty());
    return reading.messages;
  };
  CHECK(
      has(refusal("x,y\n1,2\n3,\n"),
          "t.csv:3: column 2 (\"y\"): the cell is empty; mend it, or give --ignore-column \"y\""));
  CHECK(has(refusal("1,2\n3,n/a\n"), "t.csv:2: column 2: \"n/a\" is not a number"));
  CHECK(has(refusal("1,2\n3,nan\n"), "not a finite number"));
  CHECK(has(refusal("1,2\n3,1e60\n"), "too large"));
  CHECK(has(refusal("name,x\nann,y\n"), "no column has numbers"));
  CHECK(has(refusal("x\ty\n1,234\t2\n"), "--decimal"));
  CHECK(has(refusal("x;y\n1,5;2\n2.5;3\n"),
            "t.csv:3: column 1 (\"x\"): \"2.5\" does not have the decimal comma"));
  CHECK(has(refusal("0,1,2\n0.5,1,1\n"), "--header or --no-header"));
  CHECK(has(refusal("x,y\n1,2\n1,2\n1,2,3\n"), "t.csv:4: the row has 3 cells"));
  CHECK(has(refusal("x,y\n1,2\n1,2\n1\n"), "t.csv:4: the row has 1 cell"));
  CHECK(has(refusal("id,x\na,1\na,2\n"),
            "t.csv:3: column 1 (\"id\"): the id \"a\" is on line 2 too"));
  CHECK(has(refusal("x,y\n1,2\n\"3,4\n"), "t.csv:3: a quote is never closed"));
  CHECK(has(refusal("x,y\n1,2\n", {.id_column = "z"}),
            "no such column among the 2, numbered from 1: \"x\", \"y\""));
  CHECK(read_data("t.csv", "x\ty\n1,234\t2\n", {.decimal = '.'}).rows() == Vectors{{1234, 2}});
}

TEST_CASE("Matrix Market gives a graph, sets or vectors") {
  const std::string square =
      "%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 1\n2 1 .5\n";
  CHECK(read_data("m", square, {.weighted = true}).sets() == "1: 1 2*0.5 | 2: 1*0.5 2 | 3: 3");
  CHECK(has(read_data("m", square).messages, "the values are ignored"));
  CHECK(read_data("m", square, {.payload = Payload::vector}).rows() ==
        Vectors{{0, 0.5, 0}, {0.5, 0, 0}, {0, 0, 0}});
  CHECK(read_data("m", "%%MatrixMarket matrix coordinate pattern general\n2 3 2\n1 3\n2 1\n")
            .sets() == "1: 3 | 2: 1");
  CHECK(read_data("m", "%%MatrixMarket matrix array integer general\n2 2\n1\n2\n3\n4\n").rows() ==
        Vectors{{1, 3}, {2, 4}});
  CHECK(read_data("m", "%%MatrixMarket matrix array real skew-symmetric\n2 2\n5\n").rows() ==
        Vectors{{0, -5}, {5, 0}});
  CHECK(has(read_data("m", square + "3 1 1\n").messages, "m:5: line 3 promised only 1"));
  CHECK(has(read_data("m", square.substr(0, square.size() - 7)).messages,
            "m:3: this promises 1 entries"));
  CHECK(
      has(read_data("m", "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 3\n").messages,
          "m:3: column 2"));
}

TEST_CASE("NumPy arrays of every type and order, and .fvecs") {
  const Vectors rows{{1, -2, 3}, {4, 5, 6}};
  CHECK(read_data("a", npy("<f4", "False", "(2, 3)", raw<float>({1, -2, 3, 4, 5, 6}))).rows() ==
        rows);
  CHECK(read_data("a", npy("<f8", "True", "(2, 3)", raw<double>({1, 4, -2, 5, 3, 6}))).rows() ==
        rows);
  CHECK(read_data("a", npy("<i8", "False", "(2, 3)", raw<std::int64_t>({1, -2, 3, 4, 5, 6})))
            .rows() == rows);
  CHECK(read_data("a", npy(">i2", "False", "(1, 2)", "\xFF\xFE\1\0"s)).rows() ==
        Vectors{{-2, 256}});
  CHECK(read_data("a", npy("|u1", "False", "(1, 1)", "\xFF")).rows() == Vectors{{255}});
  CHECK(
      read_data("a", npy("<f2", "False", "(1, 2)", raw<std::uint16_t>({0x3E00, 0xC000}))).rows() ==
      Vectors{{1.5, -2}});
  CHECK(
      has(read_data("a", npy("<f4", "False", "(3,)", "")).messages, "1 dimension, and needs two"));
  CHECK(has(read_data("a", npy("|O", "False", "(1, 1)", "")).messages,
            "neither floats nor integers"));
  CHECK(has(read_data("a", npy("<f4", "True", "(99999999999, 9)", "")).messages, "cut short"));
  CHECK(has(read_data("a", npy("<f8", "False", "(1, 2)", raw<double>({1, 1e300}))).messages,
            "row 0, column 1"));

  const std::string three = raw<std::int32_t>({3});
  const std::string fvecs = three + raw(rows[0]) + three + raw(rows[1]);
  CHECK(read_data("a", fvecs).rows() == rows);
  CHECK(has(read_data("a.fvecs", fvecs.substr(0, 30)).messages, "cut short in row 1"));
}

TEST_CASE("JSON Lines gives elements, or what a log leaves live") {
  CHECK(read_data("e", R"({"id":1,"items":["x"]})").sets() == "1: x");
  const DataReading reading = read_data("e", R"({"op":"insert","id":"a","items":["x"]}
{"op":"insert","id":"b","items":[],"expires":1}
{"op":"insert","id":"c","items":[]}
{"op":"insert","id":"a","items":["y"]}
{"op":"expire","time":1})");
  CHECK(reading.sets() == "c: | a: y");
}

}  // namespace dynsub::test
