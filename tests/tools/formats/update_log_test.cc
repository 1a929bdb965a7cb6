#include "tools/formats/update_log.h"

#include <zlib.h>

#include "tests/support/edits.h"
#include "tests/support/files.h"
#include "tests/support/streams.h"

namespace dynsub::test {
namespace {

using namespace std::string_literals;

struct Reading {
  std::vector<AnyUpdate> updates;
  std::string messages;
};

Reading read_log(const std::string& bytes) {
  const Scratch scratch;
  Reading reading;
  formats::Input input(scratch.write("log", bytes));
  formats::Lines lines(input, [&](const std::string& note) { reading.messages += note; });
  formats::UpdateReader reader(lines);
  try {
    for (AnyUpdate update; reader.next(update);) reading.updates.push_back(update);
  } catch (const formats::BadInput& error) {
    reading.messages += error.what();
  }
  return reading;
}

std::string utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8U : unit & 0xFFU);
    bytes += static_cast<char>(big_endian ? unit & 0xFFU : unit >> 8U);
  }
  return bytes;
}

std::string gzipped(const std::string& bytes) {
  const Scratch scratch;
  gzFile file = gzopen((scratch / "gz").c_str(), "wb");
  gzwrite(file, bytes.data(), static_cast<unsigned>(bytes.size()));
  gzclose(file);
  return read_file(scratch / "gz");
}

}  // namespace

TEST_CASE("every field of a line is read") {
  const Reading reading = read_log(
      R"({"id":7,"op":"insert","items":["a",8],"vector":[1,0.5],"score":2,"group":-3,"ends":["u",4],"expires":17.0})"
      "\n"
      R"({"op":"insert","id":"b","items":{"x":0.25},"group":null})"
      "\n"
      R"({"op":"expire","time":-9223372036854775808})");
  const std::vector<AnyUpdate> expected{Insert{{.id = "7",
                                                .items = {"a", "8"},
                                                .vector = {1, 0.5},
                                                .score = 2,
                                                .group = "-3",
                                                .ends = {{"u", "4"}},
                                                .expires = 17}},
                                        Insert{{.id = "b", .items = {{"x", 0.25}}}},
                                        Expire{INT64_MIN}};
  CHECK(reading.messages.empty());
  CHECK(reading.updates == expected);
}

TEST_CASE("an amendment names only the fields that it changes, and null clears one") {
  const Reading reading =
      read_log(R"({"op":"amend","id":"a","add":{"x":2},"remove":["y",7],"score":2.5,"group":null})"
               "\n"
               R"({"op":"link","ends":["a",8],"weight":0.5,"expires":9,"directed":true})"
               "\n"
               R"({"op":"unlink","ends":["a","b"]})"
               "\n"
               R"({"op":"delete","id":"a","detach":true})");
  const std::vector<AnyUpdate> expected{
      Amend{
          .id = "a", .add = {{"x", 2}}, .remove = {"y", "7"}, .score = 2.5, .group = std::nullopt},
      Link{{"a", "8"}, 0.5, 9, true}, Unlink{{"a", "b"}}, Erase{"a", true}};
  CHECK(reading.messages == "");
  CHECK(reading.updates == expected);
}

TEST_CASE("a written log reads back the same") {
  const Problem problem{.objective = cut(), .constraint = at_most(2), .costs = true};
  std::vector<AnyUpdate> stream =
      with_edits(problem, random_stream(problem, 1, {.updates = 1000, .decades = 40}), 1);
  stream.emplace_back(Insert{
      {.id = "\"\\\n\0\xC3\xA9"s, .vector = {0.1F, -0.0F, 3.4028235e38F, 1e-45F, 7.038531e-26F}}});
  std::string log;
  for (const AnyUpdate& update : stream) log += formats::format_update(update) + '\n';
  CHECK(read_log(log).updates == stream);
}

TEST_CASE("a log reads the same however it was saved") {
  const std::string first = "{\"op\":\"delete\",\"id\":\"caf\xC3\xA9\"}";
  const std::string second = R"({"op":"delete","id":"b"})";
  const std::u16string wide =
      u"{\"op\":\"delete\",\"id\":\"caf\u00E9\"}\r\n{\"op\":\"delete\",\"id\":\"b\"}";
  const std::vector<AnyUpdate> expected{Erase{"caf\xC3\xA9"}, Erase{"b"}};
  const std::vector<std::string> files{
      first + "\n" + second,
      first + "\r\n" + second + "\r\n\x1A",
      first + "\r" + second + "\r",
      "\xEF\xBB\xBF" + first + "\n\xEF\xBB\xBF" + second + "\n",
      "\n \t" + first + " \n\n\n" + second + "\n \n",
      utf16(u"\uFEFF" + wide, false),
      utf16(u"\uFEFF" + wide, true),
      utf16(wide, false),
      gzipped(first + "\n") + gzipped(second),
  };
  for (const std::string& bytes : files) {
    const Reading reading = read_log(bytes);
    CHECK(reading.messages == "");
    CHECK(reading.updates == expected);
  }
  const Reading legacy = read_log("{\"op\":\"delete\",\"id\":\"caf\xE9\"}\n" + second);
  CHECK(legacy.updates == expected);
  CHECK(has(legacy.messages, "read as Windows-1252"));
}

TEST_CASE("lines are counted alike with every line end, across the reader's blocks") {
  for (const char* end : {"\n", "\r\n", "\r", "\r\r\n"}) {
    std::string log;
    for (int i = 0; i < 20'000; ++i)
      log += R"({"op":"delete","id":)" + std::to_string(i) + "}" + end;
    const Reading reading = read_log(log + end + "oops");
    CHECK(reading.updates.size() == 20'000);
    CHECK(has(reading.messages, "log:20002: "));
  }
}

TEST_CASE("a line of the wrong form is named with its cause") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"[1]", "expected one JSON object"},
      {"id,items", "expected one JSON object"},
      {R"({"op":"delete","id":"a"} {})", "broken JSON"},
      {R"({"id":"a"})", R"("op" is missing)"},
      {R"({"op":"insert","id":"a","item":[]})", R"(unknown field "item")"},
      {R"({"op":"delete","id":"a","id":"b"})", "given twice"},
      {R"({"op":"delete","id":"a","score":1})", R"(delete takes no field "score")"},
      {R"({"op":"delete","id":1.5})", "id must be a string or an integer"},
      {R"({"op":"insert","id":"a","items":"x"})", "items must be a list"},
      {R"({"op":"insert","id":"a","items":{"x":"1"}})", R"(weight of the item "x")"},
      {R"({"op":"insert","id":"a","items":{"x":1e999}})", "out of range"},
      {R"({"op":"insert","id":"a","vector":[1,1e39]})", "entry 2 of vector"},
      {R"({"op":"insert","id":"a","ends":["u"]})", "two names"},
      {R"({"op":"expire","time":1.5})", "time must be an integer"},
      {R"({"id":)" + std::string(5000, '[') + std::string(5000, ']') + "}", "nested too deeply"},
      {"{\"op\":\"delete\",\"id\":\"\x81\"}", "neither UTF-8 nor Windows-1252"},
      {utf16(u"\uFEFF{\xD800}", false), "not valid UTF-16LE"},
  };
  for (const auto& bad : cases) {
    const std::string messages = read_log(bad.first).messages;
    CHECK(has(messages, "log:1: "));
    CHECK(has(messages, bad.second));
  }
  CHECK(has(read_log(gzipped("\n\n\n\n\n").substr(0, 15)).messages, "cut short"));
}

}  // namespace dynsub::test
