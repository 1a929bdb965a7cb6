// The formats that their own syntax or counts give away.

#include <zlib.h>

#include "tests/tools/formats/data_reading.h"

namespace dynsub::test {
namespace {

DataOptions reading(Payload payload) { return {.payload = payload}; }

// With no compression, which every reader of zip archives must take.
std::string zip_of(const std::vector<std::pair<std::string, std::string>>& members) {
  const auto word = [](std::size_t value) {
    return raw<std::uint32_t>({static_cast<std::uint32_t>(value)});
  };
  const auto half = [&](std::size_t value) { return word(value).substr(0, 2); };
  std::string body;
  std::string index;
  for (const auto& [name, bytes] : members) {
    const std::size_t checksum =
        crc32(0, reinterpret_cast<const Bytef*>(bytes.data()), static_cast<uInt>(bytes.size()));
    const std::string common = half(20) + std::string(8, '\0') + word(checksum) +
                               word(bytes.size()) + word(bytes.size()) + half(name.size()) +
                               half(0);
    index.append("PK\1\2")
        .append(half(20))
        .append(common)
        .append(10, '\0')
        .append(word(body.size()))
        .append(name);
    body.append("PK\3\4").append(common).append(name).append(bytes);
  }
  return body + index + "PK\5\6" + word(0) + half(members.size()) + half(members.size()) +
         word(index.size()) + word(body.size()) + half(0);
}

std::string npy_of(const std::vector<std::int32_t>& numbers) {
  return npy("<i4", "False", "(" + std::to_string(numbers.size()) + ",)", raw(numbers));
}

}  // namespace

TEST_CASE("DIMACS gives every node, and checks its counts") {
  const std::string path = "c a path\nc\np edge 4 2\nn 2 7\ne 1 2 5\nc between\ne 3 2 1\n";
  CHECK(read_data("g", path).sets() == "1: 1 2 | 2: 1 2 3 | 3: 2 3 | 4: 4");
  CHECK(read_data("g", path).elements.at(1).size == 7);
  CHECK(read_data("g", path, {.payload = Payload::arcs, .weighted = true}).sets() ==
        "1: 2*5 | 2: 1*5 3 | 3: 2 | 4:");
  CHECK(read_data("g", "p ds 2 1\n1 2\n").sets() == "1: 1 2 | 2: 1 2");
  CHECK(has(read_data("g", "p sp 2 1\na 1 2 9\n").messages, "--directed"));
  CHECK(has(read_data("g", "p edge 3 3\ne 1 2\n").messages, "g:1: this promises 3 edges"));
  CHECK(has(read_data("g", "p edge 3 1\ne 1 4\n").messages, "g:2: \"4\" is not a node"));
  CHECK(has(read_data("g", "p edge 2000000000 1\ne 1 2\n").messages, "far more nodes"));
}

TEST_CASE("METIS is known by its counts, with each kind of weight") {
  const std::string star = "1: 1 2 4 | 2: 1 2 | 3: 3 | 4: 1 4";
  for (const char* text : {"% star\n4 2\n2 4\n1\n\n1\n", "4 2 1\n2 5 4 6\n1 5\n\n1 6\n",
                           "4 2 010 2\n9 9 4 2\n8 8 1\n7 7\n6 6 1\n",
                           "4 2 111\n3 9 2 5 4 6\n3 8 1 5\n3 7\n3 6 1 6\n"}) {
    INFO(std::string(text));
    CHECK(read_data("g.txt", text).sets() == star);
  }
  const DataReading weighted =
      read_data("g", "2 1 11\n9 2 5\n8 1 5\n", {.payload = Payload::arcs, .weighted = true});
  CHECK(weighted.sets() == "1: 2*5 | 2: 1*5");
  CHECK(weighted.elements.at(1).size == 8);
  // As edges, the counts of this triangle would be true as well.
  CHECK(read_data("g", "3 3\n2 3\n1 3\n1 2\n").messages.find("count") == std::string::npos);
  CHECK(has(read_data("g", "6 7\n2 3\n1 3\n1 2 4\n3 5\n").messages,
            "g:1: this promises 6 nodes and 7 edges"));
}

TEST_CASE("the sets of an OR-Library problem are its columns") {
  for (const char* text : {" 3 4\n 5 6\n 7 8\n 2\n 1 4\n 1\n 1\n 3\n 2 3\n 4\n",
                           "3 4\n5 2 1 2\n6 1 3\n7 1 3\n8 2 1 3\n"}) {
    const DataReading reading = read_data("p.txt", text);
    CHECK(reading.sets() == "1: 1 2 | 2: 3 | 3: 3 | 4: 1 3");
    CHECK(reading.elements.at(3).size == 8);
  }
  CHECK(has(read_data("scp1.txt", "3 4\n5 6 7 8\n2\n1 4\n1\n").messages, "cut short"));
}

TEST_CASE("a file that fits two formats is refused with both") {
  CHECK(has(read_data("g", "%%MatrixMarket\n| a | b |\n|---|---|\n").messages,
            "as mtx and as markdown"));
}

TEST_CASE("libsvm rows are items or vectors, with their labels as groups") {
  const std::string rows = "+1 qid:3 1:0.5 3:2 # note\n-1\n2,5 2:4\n";
  CHECK(read_data("r", rows, reading(Payload::features)).sets() == "0: 1*0.5 3*2 | 1: | 2: 2*4");
  const DataReading dense = read_data("r", rows, reading(Payload::vector));
  CHECK(dense.rows() == Vectors{{0.5, 0, 2}, {0, 0, 0}, {0, 4, 0}});
  CHECK(dense.elements.at(0).group == "1");
  CHECK(read_data("r", "1 0:-1 1:2\n").rows() == Vectors{{-1, 2}});
  CHECK(has(read_data("r", "1 1:1\n1 2:1\n1 3:x\n").messages, "r:3: expected an index"));
  CHECK(has(read_data("r", "1 2000000000:1\n", reading(Payload::vector)).messages,
            "nearly all zeros"));
  CHECK(read_data("r", "9:30 10:15\n").sets() == "9:30: 10:15 9:30 | 10:15: 10:15 9:30");
}

TEST_CASE("word vectors keep any word, with a line of counts or without") {
  const std::string words = "the 1 0 \n\" 0 1\n# 2 2\n1999 3 -1\n, 0 0\n";
  for (const std::string& text : {words, "5 2\n" + words}) {
    const DataReading found = read_data("w", text, reading(Payload::vector));
    CHECK(found.sets() == "the: | \": | #: | 1999: | ,:");
    CHECK(found.rows().at(3) == std::vector<float>{3, -1});
  }
  CHECK(read_data("w", "2 3\n7 1 2 3\n8 4 5 6\n").sets() == "7: | 8:");
  CHECK(read_data("w", words + ". . . 5 5\n", reading(Payload::vector)).elements.at(5).id ==
        ". . .");
  CHECK(has(read_data("w", words + "short 1\n", reading(Payload::vector)).messages,
            "w:6: expected a word and 2"));
  CHECK(
      has(read_data("w", "9 2\n" + words, reading(Payload::vector)).messages, "promises 9 words"));
}

TEST_CASE("a table with a word before its numbers is not taken for word vectors") {
  for (const char* text : {"id\t0\t1\t2\na\t.5\t2\t3\nb\t4\t5\t6\n", "id,v\na,.5 2 3\nb,4 5 6\n",
                           "# 2 3\nid x y z\na .5 2 3\nb 4 5 6\n"}) {
    const DataReading found = read_data("t", text, reading(Payload::vector));
    CHECK(found.sets() == "a: | b:");
    CHECK(found.rows() == Vectors{{0.5, 2, 3}, {4, 5, 6}});
  }
  CHECK(read_data("t", "a,.5 2 3\nb,4 5 6\n", reading(Payload::vector)).sets() == "0: | 1:");
}

TEST_CASE("a Markdown table reads like any other, whatever stands around it") {
  for (const char* text : {"| id | x | y |\n|:--|--:|---|\n| a\\|b | 1 | 2 |\n| **c** | 3 | 4 |\n",
                           "Here, as asked:\n\n```md\nid | x | y\n---|---|---\na\\|b | 1 | 2\nc | "
                           "3 | 4\n```\nMore, to follow.\n"}) {
    const DataReading found = read_data("t.txt", text);
    CHECK(found.sets() == "a|b: | c:");
    CHECK(found.rows() == Vectors{{1, 2}, {3, 4}});
  }
  CHECK(read_data("t.md", "|from|to|\n|-|-|\n|a|b|\n", reading(Payload::items)).sets() ==
        "a: a b | b: a b");
  CHECK(has(read_data("t.md", "|x|\n|-|\n|1|\n|oops|\n").messages, "t.md:4"));
  CHECK(has(read_data("t.md", "|x|\n|-|\n|1|\n\n|y|\n|-|\n").messages, "second table"));
}

TEST_CASE("JSON records give their vectors, however they are laid out") {
  const std::string one = R"({"text":"a } \" b","score":9,"embedding":[1,2],"pages":[3]})";
  const std::string two = R"({"id":"b","embedding":[3,4.5],"meta":{"page":1}})";
  const std::vector<std::string> layouts{one + "\n" + two, "[" + one + "," + two + "]",
                                         "[\n " + one + ",\n" + two + "\n]\n",
                                         "{\n\"data\":[" + one + "," + two + "]}"};
  for (const std::string& text : layouts) {
    const DataReading found = read_data("r", text);
    CHECK(found.elements ==
          std::vector<Element>{{.id = "0", .vector = {1, 2}}, {.id = "b", .vector = {3, 4.5}}});
    CHECK(has(found.messages, R"(ignored: "meta", "pages", "score", "text")"));
  }
  for (const char* text : {R"({"bbox":[9],"embedding":"[1,2]"})",
                           R"({"input_ids":[9],"meta":{"embedding":[[1,2]]}})"}) {
    CHECK(read_data("r", text).rows() == Vectors{{1, 2}});
  }
  CHECK(
      has(read_data("r", R"({"pages":[9],"embedding":null})").messages, "no field \"embedding\""));
  CHECK(has(read_data("r", "{\"a\":[" + one + "],\"b\":[" + two + "]}").messages, "several lists"));
  CHECK(read_data("r.json", "[[1,2],[3,4]]").rows() == Vectors{{1, 2}, {3, 4}});
  const std::string doubtful = R"({"title_vec":[1],"body_vec":[2],"kind":7,"tags":["x"]})";
  CHECK(has(read_data("r", doubtful).messages, "give --vector-column"));
  CHECK(read_data("r", doubtful, {.vector_columns = {"body_vec"}}).rows() == Vectors{{2}});
  CHECK(read_data("r", doubtful, {.group_column = "kind", .items_column = "tags"}).elements ==
        std::vector<Element>{{.id = "0", .items = {"x"}, .group = "7"}});
  CHECK(has(read_data("r", "[" + one + ",\n" + two).messages,
            "r:2: broken JSON: the list is cut short"));
  CHECK(has(read_data("r", two + "\n" + two).messages, "r:2: the id \"b\" is on line 1 too"));
  CHECK(
      has(read_data("r", R"({"op":"insert","id":"a","embedding":[1]})").messages, "unknown field"));
}

TEST_CASE("an .npz gives its one matrix, or a sparse one in any layout") {
  const std::string matrix = npy("<f4", "False", "(2, 3)", raw<float>({0, 5, 0, 7, 0, 8}));
  const Vectors rows{{0, 5, 0}, {7, 0, 8}};
  CHECK(read_data("a", zip_of({{"y.npy", npy_of({1, 2})}, {"X.npy", matrix}})).rows() == rows);
  const std::string two = zip_of({{"test.npy", matrix}, {"train.npy", matrix}});
  CHECK(has(read_data("a", two).messages, "--vector-column"));
  CHECK(read_data("a", two, {.vector_columns = {"train"}}).rows() == rows);

  const auto sparse = [](const char* layout, const std::vector<std::int32_t>& data,
                         const char* first, const std::vector<std::int32_t>& one,
                         const char* second, const std::vector<std::int32_t>& other) {
    return zip_of({{"format.npy", npy("|S3", "False", "()", layout)},
                   {"shape.npy", npy_of({2, 3})},
                   {"data.npy", npy_of(data)},
                   {first, npy_of(one)},
                   {second, npy_of(other)}});
  };
  for (const std::string& bytes :
       {sparse("csr", {5, 7, 8}, "indices.npy", {1, 0, 2}, "indptr.npy", {0, 1, 3}),
        sparse("csc", {7, 5, 8}, "indices.npy", {1, 0, 1}, "indptr.npy", {0, 1, 2, 3}),
        sparse("coo", {8, 2, 7, 3}, "row.npy", {1, 0, 1, 0}, "col.npy", {2, 1, 0, 1})}) {
    CHECK(read_data("a", bytes, reading(Payload::vector)).rows() == rows);
    CHECK(read_data("a", bytes, reading(Payload::items)).sets() == "0: 1*5 | 1: 0*7 2*8");
  }
  CHECK(
      has(read_data("a", sparse("csr", {5}, "indices.npy", {3}, "indptr.npy", {0, 1, 1})).messages,
          "do not agree"));
  CHECK(has(read_data("a", two.substr(0, 90)).messages, "cut short"));
}

TEST_CASE("a kind of file that is not read is named, with the way on") {
  for (const auto& [bytes, kind] : {std::pair("PAR1\x15"s, "dynsub[arrow]"),
                                    {"ARROW1\0\0"s, "Arrow"},
                                    {"\x80\x04\x95..."s, "pickle"},
                                    {"\x89HDF\r\n"s, "HDF5"},
                                    {"\xD0\xCF\x11\xE0"s, "Excel"},
                                    {zip_of({{"xl/workbook.xml", ""}}), "Excel"},
                                    {npy("<c8", "False", "(1, 1)", "12345678"), "complex"}}) {
    CHECK(has(read_data("f", bytes).messages, kind));
  }
  // This begins like a pickle.
  CHECK(read_data("f", raw<std::int32_t>({640}) + raw(std::vector<float>(640, 1))).rows().size() ==
        1);
}

TEST_CASE("a compressed file that expands too far is refused") {
  const Scratch scratch;
  gzFile file = gzopen((scratch / "bomb.gz").c_str(), "wb");
  const std::string spaces = std::string((1U << 20U) - 1, ' ') + '\n';
  for (int i = 0; i < 20; ++i) gzwrite(file, spaces.data(), static_cast<unsigned>(spaces.size()));
  gzclose(file);
  CHECK(has(read_data("bomb.gz", read_file(scratch / "bomb.gz")).messages,
            "more than 200 times its size"));
}

}  // namespace dynsub::test
