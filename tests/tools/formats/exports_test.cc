// Files as other programs write them, and the choice of their columns.

#include <doctest/doctest.h>

#include "tests/tools/formats/data_reading.h"

namespace dynsub::test {
namespace {

DataReading vectors_in(const std::string& text, DataOptions options = {}) {
  options.payload = Payload::vector;
  return read_data(text.starts_with('{') ? "t.json" : "t.csv", text, options);
}

DataReading items_in(const std::string& name, const std::string& text, DataOptions options = {}) {
  options.payload = Payload::items;
  return read_data(name, text, options);
}

TEST_CASE("a number beside an embedding stays out of it, with a note") {
  for (const char* text :
       {"sku7,v\n5512,\"[0.5, 1]\"\n9130,\"[2, 3]\"\n", "sku7,emb_0,emb_1\n5512,0.5,1\n9130,2,3\n",
        "sku7,bbox,v\n1,\"[1, 2]\",0.5|1\n1,\"[3, 4]\",2|3\n"}) {
    const DataReading found = vectors_in(text);
    CHECK(found.rows() == Vectors{{0.5, 1}, {2, 3}});
    CHECK(has(found.messages, "sku7"));
  }
  CHECK(vectors_in("dim1,dim2,sku7\n0.5,1.5,5512\n").rows() == Vectors{{0.5, 1.5}});
  CHECK(vectors_in("members,x1,x2\n4,0.5,1\n").rows() == Vectors{{4, 0.5, 1}});
  CHECK(vectors_in("a,b\n[0.5],[1.5]\n").rows() == Vectors{{0.5, 1.5}});
}

TEST_CASE("many numbered columns are the vector, unless a measurement stands beside them") {
  std::string header;
  std::string row;
  for (int i = 0; i < 16; ++i) {
    header += ",f" + std::to_string(i);
    row += ",0.5";
  }
  CHECK(vectors_in("words" + header + "\n310" + row).rows().at(0).size() == 16);
  CHECK(vectors_in("price" + header + "\n3.5" + row).rows().at(0).size() == 17);
}

TEST_CASE("text is left out, a typo is an error, and gaps are skipped on request") {
  const std::string table =
      "town,day,rain,dry\nAs,2024-01-02,,true\nBo,2024-01-03,2,false\n7,,NA,true\n"
      "Cu,,4,True\n";
  CHECK(has(vectors_in(table).messages, "t.csv:2: column 3 (\"rain\"): the cell is empty"));
  const DataReading found = vectors_in(table, {.skip_incomplete = true});
  CHECK(found.sets() == "1: | 3:");
  CHECK(found.rows() == Vectors{{2, 0}, {4, 1}});
  CHECK(has(found.messages, "column 1 (\"town\") and column 2 (\"day\") are left out, as text"));
  CHECK(has(found.messages, "2 incomplete rows skipped"));
  CHECK(
      has(vectors_in("x,y\n1,2\n1o,3\n", {.skip_incomplete = true}).messages, "t.csv:3: column 1"));
  CHECK(
      has(vectors_in("x,y\n1,\n,3\n", {.skip_incomplete = true}).messages, "every row has a gap"));
  CHECK(vectors_in("{\"a\":1,\"b\":null}\n{\"a\":2,\"b\":3}", {.skip_incomplete = true}).sets() ==
        "1:");
  CHECK(items_in("e.csv", "from,to\na,\na,b\n", {.skip_incomplete = true}).sets() ==
        "a: a b | b: a b");
}

TEST_CASE("a column is text by all its rows, and not by the first") {
  std::string table = "x,y\n";
  for (int i = 0; i < 700; ++i) table += i < 300 ? "1.5,unknown\n" : "1.5,2\n";
  CHECK(has(vectors_in(table).messages, "t.csv:302: column 2 (\"y\") has mostly numbers"));
}

TEST_CASE("a table beside the data loses the rows that the data has skipped") {
  const Scratch scratch;
  const std::string side = scratch.write("names.csv", "name\nann\nbob\ncy\n");
  CHECK(vectors_in("x,y\n1,2\n3,\n5,6\n",
                   {.table = side, .id_column = "name", .skip_incomplete = true})
            .sets() == "ann: | cy:");
}

TEST_CASE("a cell may hold what NumPy, PyTorch or Fortran has printed") {
  for (const char* cell : {"\"[np.float32(0.5), np.float64(-2.0)]\"", "\"[ 0.5\n -2. ]\"",
                           "\"[[0.5, -2]]\"", "\"array([ 0.5, -2. ], dtype=float32)\"",
                           "\"tensor([ 0.5, -2.], device='cuda:0')\"", "5.0D-01 -2.0d+00"}) {
    CHECK(vectors_in("id,v\na,"s + cell + "\nb," + cell).rows() == Vectors{{0.5, -2}, {0.5, -2}});
  }
  CHECK(has(vectors_in("n,v\n1,[0.5 1. ... 2. 3.]\n").messages, "NumPy"));
  std::string long_cell = "\"[";
  for (int i = 0; i < 300; ++i) long_cell += " 0.5 1.5\n";
  const Vectors rows = vectors_in("a;7;" + long_cell + "]\"\nb;9;" + long_cell + "]\"\n").rows();
  CHECK((rows.size() == 2 && rows[1].size() == 600));
}

TEST_CASE("the exports of vector stores give their ids and vectors") {
  for (const char* text :
       {R"({"p":[0.5,1],"q":[2,3]})",
        R"({"embedding_dict":{"p":[0.5,1],"q":[2,3]},"metadata_dict":{"q":{"page":1}}})",
        R"({"ids":["p","q"],"embeddings":[[0.5,1],[2,3]],"uris":null,"included":["embeddings"]})",
        R"({"id":{"0":"p","1":"q"},"n":{"0":7,"1":8},"vec":{"0":[0.5,1],"1":[2,3]}})",
        R"({"id":"r1","custom_id":"p","response":{"body":{"data":[{"embedding":[0.5,1]}]}}}
           {"id":"r2","custom_id":"q","response":{"body":{"data":[{"embedding":[2,3]}]}}})"}) {
    const DataReading found = vectors_in(text);
    CHECK(found.sets() == "p: | q:");
    CHECK(found.rows() == Vectors{{0.5, 1}, {2, 3}});
  }
  CHECK(has(vectors_in(R"({"ids":["p"],"embeddings":[[1],[2]]})").messages, "1 ids and 2 vectors"));
  CHECK(has(vectors_in(R"({"custom_id":"p","response":null,"error":{}})").messages,
            "--skip-incomplete"));
  CHECK(read_data("x.fbin", raw<std::uint32_t>({2, 1}) + raw<float>({0.5, 3})).rows() ==
        Vectors{{0.5}, {3}});
  CHECK(has(read_data("x.u8bin", raw<std::uint32_t>({2, 2}) + "abc").messages, "cut short"));
}

TEST_CASE("a mark within a name changes no line's delimiter") {
  for (const char* name : {"\"x; y\"", "x; y", "\"x\ty\""}) {
    const DataReading found = items_in("e.csv", "a,b\nb,"s + name + "\na,c\n");
    REQUIRE(found.elements.size() == 4);
    CHECK(found.elements[2].id.size() > 2);
    CHECK(found.elements[2].id.starts_with('x'));
  }
  CHECK(items_in("e.txt", "a b\nb x;y\na c\n").elements.at(2).id == "x;y");
  CHECK(items_in("e.txt", "a b\nb,c\nc\td\n").elements.size() == 4);
}

TEST_CASE("edges may have double colons, dictionaries, or three counts above them") {
  CHECK(items_in("r.dat", "7::1::5::99\n8::1::2::99\n", {.weighted = true, .bipartite = true})
            .sets() == "7: 1*5 | 8: 1*2");
  CHECK(items_in("e.txt", "std::a std::b\n").elements.at(1).id == "std::b");
  CHECK(items_in("e.txt", "a b {'hue': 'red', 'weight': np.float64(2.5)}\n", {.weighted = true})
            .sets() == "a: a b*2.5 | b: a*2.5 b");
  CHECK(items_in("e.txt", "a b {}\nb c {'x': 1, 'y': 2, 'z': 3}\n").elements.size() == 3);
  CHECK(items_in("e.txt", "3 2 9\n1 2 4\n2 3 4\n").sets() == "1: 1 2 | 2: 1 2 3 | 3: 2 3");
  CHECK(items_in("e.txt", "9 2 1\n1 2 4\n2 3 4\n").elements.size() == 4);
  CHECK(items_in("e.txt", "9 8 0.5\na b 4\n", {.header = true}).sets() == "a: a b | b: a b");
}

TEST_CASE("an index before baskets is no item") {
  const std::string baskets = "0,fig,nut\n1,nut,\n2,rye,\n";
  for (const std::string& header : {""s, ",0,1\n"s, "basket,first,second\n"s})
    CHECK(items_in("b.csv", header + baskets, {.format = Format::sets}).sets() ==
          "0: fig nut | 1: nut | 2: rye");
  CHECK(items_in("b", "x,k,y\nfig,p,nut\n,q,rye\n", {.format = Format::sets, .id_column = "k"})
            .sets() == "p: fig nut | q: rye");
  CHECK(has(items_in("b", "p a\np b\n", {.format = Format::sets, .id_column = "1"}).messages,
            "on line 1 too"));
}

TEST_CASE("a column of lists gives the items, and is no end of an edge") {
  CHECK(items_in("t.csv", "id,tags\na,\"['x', 'y']\"\nb,['y']\n").sets() == "a: x y | b: y");
}

TEST_CASE("repeated entries of a matrix add up") {
  CHECK(items_in("m",
                 "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 2 2\n2 2 5\n1 2 0.5\n",
                 {.directed = true, .weighted = true})
            .sets() == "1: 1 2*2.5 | 2: 2*5");
}

TEST_CASE("no catch-all takes a file of another kind") {
  for (const auto& [text, name] :
       {std::pair("*Vertices 2\n1 \"a\" 0 0 0\n*Edges\n1 2\n", "Pajek"),
        {"<?xml version='1.0'?>\n<gexf a b c d>\n</gexf>\n", "GEXF"},
        {"<graphml>\n</graphml>\n", "GraphML"},
        {"Creator \"x\"\ngraph\n[\n]\n", "GML"},
        {R"({"nodes":[{"id":1}],"edges":[]})", "node-link"},
        {"% x\n@relation r\n@attribute a real\n@data\n1\n", "ARFF"},
        {"NAME : t\nDIMENSION : 1\nNODE_COORD_SECTION\n1 2 3\n", "TSPLIB"},
        {"<?xml version='1.0'?>\n<rows a b c d/>\n", "XML"},
        {"digraph G {\na -> b;\n}\n", "DOT"},
        {"version https://git-lfs.example/v1\noid sha256:0\nsize 9\n", "LFS"},
        {"rule one two three {\nx\n}\nrule a b c d {\ny z\n}\n", "cannot tell"},
        {"a b c d h\nb c\nc d e f\nd\ne f g a\nf\ng h\nh\n", "adjacency list"}}) {
    const DataReading found = items_in("f.txt", text);
    CHECK(found.elements.empty());
    CHECK(has(found.messages, name));
  }
}

TEST_CASE("only a whole word makes numbered columns an embedding") {
  CHECK(vectors_in("age,Embarked_1,Embarked_2\n30.5,0,1\n").rows() == Vectors{{30.5, 0, 1}});
  CHECK(vectors_in("n,emb,emb.1,emb.2\n9,0.5,1,2\n").rows() == Vectors{{0.5, 1, 2}});
  CHECK(vectors_in("vec1,vec2,v\n1,2,\"[0.5, 3]\"\n").rows() == Vectors{{0.5, 3}});
  CHECK(vectors_in("dim1,dim2,price,qty\n0.5,1.5,3,4\n").rows() == Vectors{{0.5, 1.5, 3, 4}});
  CHECK(vectors_in("label,input_ids\n1,\"[5, 6]\"\n").rows() == Vectors{{5, 6}});
  CHECK(vectors_in("[Na],[K]\n1,2\n3,4\n").rows() == Vectors{{1, 2}, {3, 4}});
  CHECK(vectors_in("name,Na\nx,2\ny,4\n").rows() == Vectors{{2}, {4}});
}

TEST_CASE("an embedding that cannot be read is an error, and no other numbers stand in for it") {
  CHECK(vectors_in("n,m,v\n7,8,\"{0.5,1}\"\n").rows() == Vectors{{0.5, 1}});
  CHECK(vectors_in("n,m,v\n7,8,\"(0.5, 1, 2)\"\n").rows() == Vectors{{0.5, 1, 2}});
  CHECK(has(vectors_in("n,m,text_embedding\n7,8,\n").messages, "t.csv:2:"));
  CHECK(has(vectors_in("n,m,vector\n7,8," + std::string(80, 'A')).messages, "t.csv:2: column 3"));
  CHECK(vectors_in("v\n[]\n\"[1, 2.5]\"\n", {.skip_incomplete = true}).rows() == Vectors{{1, 2.5}});
}

TEST_CASE("a column whose first rows are all gaps is judged by the later ones") {
  std::string table = "old,new\n";
  for (int i = 0; i < 300; ++i) table += "1.5,\n";
  CHECK(vectors_in(table + "2,3\n", {.skip_incomplete = true}).rows() == Vectors{{2, 3}});
  CHECK(vectors_in(table + "2,late\n").rows().size() == 301);
}

TEST_CASE("records come before other lists of numbers in the same JSON value") {
  CHECK(vectors_in(R"({"pca":[[9,9],[8,8]],"data":[{"id":"a","embedding":[1,2]}]})").sets() ==
        "a:");
  CHECK(vectors_in(R"({"id":"a","boxes":[[9,9],[8,8]],"v":[0.5,2]})").rows() == Vectors{{0.5, 2}});
  CHECK(vectors_in(R"({"ids":["a"],"embeddings":[[1,2]]})").sets() == "a:");
  CHECK(vectors_in(R"({"ids":["a","b"],"embeddings":[null,[1,2]]})", {.skip_incomplete = true})
            .sets() == "b:");
  CHECK(has(vectors_in(R"({"columns":["a","b"],"data":[["x",1]]})").messages, "orient='records'"));
  CHECK(has(vectors_in(R"({"a":{"0":1.5},"b":{"0":2}})").messages, "orient='records'"));
  CHECK(has(vectors_in(R"({"custom_id":"q","response":{"body":{"data":[]}}})").messages,
            "only null"));
}

TEST_CASE("names that look like another format's marks stay names") {
  CHECK(items_in("c.txt", "A::b::c D::e::f\n").sets() ==
        "A::b::c: A::b::c D::e::f | D::e::f: A::b::c D::e::f");
  CHECK(items_in("g.txt", "graph[0] graph[1]\n").elements.size() == 2);
  CHECK(items_in("g.csv", "[a],[b]\n[b],[c]\n").elements.size() == 3);
  CHECK(items_in("s.txt", "<s> a b </s>\n<s> c </s>\n<s> a b c </s>\n;)\n").elements.size() == 4);
  CHECK(items_in("e.edgelist", "# made\n# GMT today\na b\n").elements.size() == 2);
  CHECK(read_data("t.md", "<!-- x -->\n\n| a | b |\n|---|---|\n| 1 | 2 |\n").rows() ==
        Vectors{{1, 2}});
}

TEST_CASE("a quoted line break makes no node and no set") {
  CHECK(items_in("e.csv", "from,to,text\na,b,\"one\nc,d\"\n").sets() == "a: a b | b: a b");
  CHECK(items_in("s.csv", "a,\"b\nc\",d\ne\n", {.format = Format::sets}).sets() ==
        "0: a b\nc d | 1: e");
  CHECK(items_in("e.csv", "\"a,b\nb,\"c\"\n").elements.size() == 3);
}

TEST_CASE("an edge's attributes give only their own weight, and follow just two names") {
  CHECK(items_in("e.txt", "a b {'x': {'weight': 9}, 'weight': 3}\nb c {}\n",
                 {.directed = true, .weighted = true})
            .sets() == "a: a b*3 | b: b c | c: c");
  CHECK(
      has(items_in("e.txt", "a b {}\nAnn Lee Bob {}\n").messages, "e.txt:2: more than two names"));
}

TEST_CASE("a header that numbers the places in a basket is no basket") {
  const DataOptions sets{.format = Format::sets};
  CHECK(items_in("b.csv", "Item 1,Item 2,Item 3\ntea,jam,\n", sets).sets() == "0: jam tea");
  CHECK(items_in("b.csv", "sep=;\nV1;V2;V3;\ntea;jam;;\n", sets).sets() == "0: jam tea");
  CHECK(items_in("b.csv", "```\ntea jam\n```\n", sets).sets() == "0: jam tea");
  CHECK(items_in("b.csv", ",0,1\n7,tea,jam\n3,rye,\n", sets).sets() == "7: jam tea | 3: rye");
  CHECK(items_in("b.csv", "item1,item2,item3\nitem2\n", sets).elements.size() == 2);
  CHECK(
      items_in("b.csv", "1,a\n2,b\n3,c\n", {.format = Format::sets, .id_column = "none"}).sets() ==
      "0: 1 a | 1: 2 b | 2: 3 c");
}

TEST_CASE("a catch-all does not take what is plainly something else") {
  CHECK(has(items_in("b.csv", "TID,items\nT1,milk tea\nT2,jam\n").messages, "--items-column"));
  CHECK(has(items_in("m.txt", "1::Up (2009)::Comedy\n2::Heat (1995)::Crime\n").messages,
            "--items-column"));
  std::string graph = "13 12 2\n";
  for (int i = 1; i <= 12; ++i) graph += std::to_string(i) + " 13 40\n";
  CHECK(
      has(read_data("p.txt", graph, {.payload = Payload::vector}).messages, "looks like a graph"));
}

}  // namespace
}  // namespace dynsub::test
