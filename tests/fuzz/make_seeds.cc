// Writes the fuzzers' first inputs, a folder for each target. Usage: make_fuzz_seeds FOLDER

#include <zip.h>

#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>
#include <sstream>

#include "dynsub/store.h"
#include "storage/disk/database.h"
#include "tools/formats/data/npy.h"
#include "tools/formats/update_log.h"

namespace {

namespace fs = std::filesystem;
using namespace dynsub;
using namespace std::string_literals;

void add_seed(const fs::path& folder, std::string_view bytes) {
  fs::create_directories(folder);
  const auto number = std::distance(fs::directory_iterator(folder), {});
  std::ofstream(folder / std::to_string(number), std::ios::binary) << bytes;
}

// A sparse matrix of one entry, stored with no compression so that mutations reach its parts.
std::string sparse_npz(const fs::path& path) {
  const auto array = [](const std::string& bytes) {
    return formats::npy_header(1, bytes.size() / 4) + bytes;
  };
  const std::string zero(4, '\0');
  const std::string one = "\0\0\x80\x3F"s;
  const std::map<std::string, std::string> members{{"format.npy", array("csr")},
                                                   {"shape.npy", array(one + one)},
                                                   {"data.npy", array(one)},
                                                   {"indices.npy", array(zero)},
                                                   {"indptr.npy", array(zero + one)}};
  zip_t* const zip = zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  for (const auto& [name, bytes] : members) {
    const zip_int64_t added =
        zip_file_add(zip, name.c_str(), zip_source_buffer(zip, bytes.data(), bytes.size(), 0), 0);
    zip_set_file_compression(zip, added, ZIP_CM_STORE, 0);
  }
  zip_close(zip);
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

void add_data_seeds(const fs::path& folder) {
  const std::string header = "{'descr': '<f4', 'fortran_order': True, 'shape': (2, 1), }\n";
  for (const std::string& file :
       {"# graph\n3 2\n1 2 0.5\n2\t3\t1\n"s,
        "source,target\n\"a b\",c\n"s,
        "a b c d\nb\nc d e\n"s,
        "Title\nid;x;tags\na;1.234,5;p|q\n\"b\nc\";2;['r']\n"s,
        ",0,1\n0,1.5,2\n1,3,4e2\n"s,
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 .5\n3 3 1\n"s,
        "%%MatrixMarket matrix array real skew-symmetric\n2 2\n5\n"s,
        "\1\0\0\0abcd\1\0\0\0efgh"s,
        "\x93NUMPY\1\0"s + static_cast<char>(header.size()) + '\0' + header + "abcdefgh",
        R"({"id":1,"items":["x"],"expires":2})"s,
        R"([{"text":"\"","embedding":[1,2]},{"tags":[{"name":"a"}]}])"s,
        "c x\np edge 3 2\nn 1 5\ne 1 2 7\na 2 3 1\n"s,
        "3 2 11\n5 2 7\n6 1 7 3 8\n7 2 8\n"s,
        "2 3\n1 1 1\n2\n1 3\n1\n2\n"s,
        "+1 qid:2 1:.5 4:2 # c\n-1 2:1\n"s,
        "2 3\na 1 2 3\n. . 4 5 6\n"s,
        "```\n|id|tags|x|\n|-|-|-|\n|a\\||{'p': 2}|1 2|\n"s,
        "userId,movieId\n1,#a\n"s,
        "name,n,emb_0,emb_1,when\na,3,NA,1.0D+00,x\nb,,np.float32(2),3,y\n"s,
        "id,v\na,\"array([1. 2.\n 3.], dtype=f)\"\nb,\"[1 ... 2]\"\n"s,
        "1::2::3\n2::3::4\n"s,
        "a b {'weight': 2}\nb c {}\n"s,
        ",0,1\n0,a,b\n1,c,\n2,d,e\n"s,
        R"({"ids":["a","b"],"embeddings":[[1],[2]],"d":{"a":[1],"b":[2]}})"s,
        R"({"custom_id":"a","response":{"body":{"data":[{"embedding":[1]}]}}})"s,
        R"({"nodes":[{"x":1,"y":2}],"links":[]})"s,
        sparse_npz(folder.parent_path() / "seed.npz"),
        "\xFF\xFE\x31\0 \0\x32\0\n\0"s}) {
    for (const std::string& flags : {"\0\0"s, "\0\2"s, "\x18\0"s, "\0\x40"s})
      add_seed(folder, flags + file);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) return 2;
  const fs::path seeds = argv[1];
  fs::remove_all(seeds / "store");
  const std::vector<AnyUpdate> updates{
      Insert{{.id = "a",
              .items = {"x", {"y", 0.5}},
              .vector = {1, 2},
              .score = 1,
              .group = "g",
              .ends = {{"u", "v"}},
              .expires = 3,
              .data = "d",
              .size = 2,
              .given = true,
              .tags = {"t", ""}}},
      Define{"n",
             {.objective = coverage(),
              .constraint = {.quotas = {{"g", 1}}},
              .query = {{1, 0}},
              .where = {"t"},
              .each_group = true}},
      Define{"gone", {.objective = cut(), .constraint = at_most(1)}},
      Drop{"gone"},
      Insert{{.id = "b", .items = {"é"}, .vector = {0, 1}, .group = "g"}},
      Erase{"b"},
      Expire{1},
      Solve{true, 2},
      Amend{.id = "a", .add = {{"z", 2}}, .remove = {"x"}, .score = 3, .size = std::nullopt},
      Link{{"a", "a"}, 2, 5, true},
      Link{{"a", "c"}},
      Unlink{{"a", "y"}},
      Erase{"c", true}};
  std::string log;
  for (const AnyUpdate& update : updates)
    add_seed(seeds / "log", log += formats::format_update(update) + '\n');
  add_data_seeds(seeds / "data");

  Store store = Store::open(seeds / "store", {.objective = coverage(), .constraint = at_most(1)});
  for (const AnyUpdate& update : updates) {
    store.write(Batch().add(update), "bookmark");
    store.checkpoint();
  }
  store.close();
  const storage::Folder folder(seeds / "store");
  for (const auto& file : folder.list()) {
    if (file.first.ends_with(".log")) add_seed(seeds / "wal", folder.read(file.first));
  }
  const storage::Database database(folder, storage::Database::Access::read);
  for (std::size_t column = 0; column < storage::column_names.size(); ++column) {
    database.scan(static_cast<storage::Column>(column), {},
                  [&](std::string_view, std::string_view record) {
                    add_seed(seeds / "records", record.substr(sizeof(std::uint64_t)));
                    return true;
                  });
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
