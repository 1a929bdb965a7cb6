#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "dynsub/batch.h"
#include "dynsub/describe.h"
#include "dynsub/select.h"
#include "engine/base/large_table.h"
#include "tools/formats/lines.h"

namespace dynsub::formats {

enum class Format {
  edges,
  sets,
  table,
  mtx,
  npy,
  fvecs,
  jsonl,
  json,
  npz,
  dimacs,
  metis,
  orlib,
  libsvm,
  words,
  markdown,
  fbin,
  // Python reads the rest.
  safetensors,
  hdf5,
  graphml,
  gexf,
  gml,
  pajek,
  node_link,
  adjlist
};
inline constexpr std::array<std::string_view, 24> format_names{
    "edges",       "sets",   "table",   "mtx",   "npy",    "fvecs", "jsonl",     "json",
    "npz",         "dimacs", "metis",   "orlib", "libsvm", "words", "markdown",  "fbin",
    "safetensors", "hdf5",   "graphml", "gexf",  "gml",    "pajek", "node-link", "adjlist"};

/// Each member is the flag of that name. What is not given is detected.
struct DataOptions {
  /// What the objective will read, which settles how some files are taken.
  Payload payload = Payload::anything;
  bool needs_vectors = false;  ///< Besides that, for a query.
  bool needs_weights = false;  ///< If the file is a graph, it is read as with `weighted`.
  std::optional<Format> format{};
  std::optional<bool> header{};
  std::optional<char> delimiter{};
  std::optional<char> decimal{};

  bool directed = false;
  bool weighted = false;
  bool forest = false;  ///< The elements are a graph's edges, and not its nodes.
  std::optional<std::string> groups{};
  std::optional<std::string> given{};
  std::optional<std::string> table{};  ///< The columns below are looked for there first.

  std::optional<std::string> id_column{};
  std::optional<std::string> group_column{};
  std::optional<std::string> score_column{};
  std::optional<std::string> size_column{};
  std::optional<std::string> weight_column{};
  std::optional<std::string> given_column{};
  std::optional<std::string> items_column{};
  std::optional<std::string> tags_column{};
  std::optional<char> items_separator{};
  std::vector<std::string> ignored_columns{};
  std::vector<std::string> vector_columns{};
  bool skip_incomplete = false;

  std::optional<bool> bipartite{};
  std::optional<bool> hashtags{};
  std::optional<std::string> ends_columns{};

  std::optional<std::string> time_column{};
  /// Leave a graph as its edges, in `Dataset::links`.
  bool keeps_edges = false;
  /// Fill in `Dataset::texts`, where the format allows.
  bool keeps_texts = false;

  /// Leave an array of numbers as it is, in `Dataset::array`, where the format allows.
  bool keeps_array = false;

  /// The most memory that such an array may take.
  std::size_t memory_bytes = SIZE_MAX;

  /// An array of one dimension is then one row, as a query is often saved.
  bool may_be_one_vector = false;

  /// The columns were named for another file, so this one need not have them.
  bool are_columns_optional = false;

  /// This table describes the rows of another file, so its unnamed columns make no vector.
  bool is_side_table = false;

  [[nodiscard]] bool names_columns(bool but_for_ids = false) const {
    if (are_columns_optional) return false;
    return (id_column && !but_for_ids) || group_column || score_column || size_column ||
           weight_column || given_column || items_column || tags_column || !ignored_columns.empty();
  }
};

/// Vectors in one block of memory, in the type that the file has if the engine takes that.
struct NumberArray {
  engine::LargeTable<char> bytes;
  std::size_t rows = 0;
  std::size_t columns = 0;
  NumberType type = NumberType::float32;
  std::vector<std::string> groups{};
  std::vector<double> scores{};
  std::vector<std::string> ids{};
  std::vector<double> sizes{};
  std::vector<std::uint8_t> given{};
  std::vector<double> weights{};
  // For sparse rows: see `Rows`.
  std::vector<std::size_t> starts{};
  std::vector<std::uint32_t> places{};
  std::vector<std::vector<std::string>> tags{};

  [[nodiscard]] Rows view() const {
    return {bytes.data(), rows,  columns, type,   groups, scores, ids,
            sizes,        given, weights, starts, places, tags};
  }
};

struct Dataset {
  std::vector<Element> elements;       ///< In the file's order, with distinct ids.
  std::vector<std::uint64_t> lines;    ///< Where each one stands, if it has a line of its own.
  std::vector<std::string> headings;   ///< Of the entries of the vectors, if a header has them.
  std::string description;             ///< "36,692 nodes, 183,831 undirected edges".
  std::optional<NumberArray> array{};  ///< If there is one, it stands in for `elements`.
  bool is_numbered = false;            ///< The file has no ids, so the rows are numbered from 0.
  std::vector<std::string> texts{};    ///< Each element as its file has it,
  std::string header{};                ///< and the line that belongs above those.
  std::vector<Link> links{};           ///< In the file's order, with any repeats,
  std::vector<std::int64_t> times{};   ///< and the time of each, if a column has those.
  std::vector<std::size_t> skipped{};  ///< The rows that had gaps. They keep their numbers.

  /// The number of the row that is being read.
  [[nodiscard]] std::size_t next_row() const { return elements.size() + skipped.size(); }

  [[nodiscard]] std::string id_of(std::size_t row) const {
    if (!array) return elements[row].id;
    return array->ids.empty() ? std::to_string(row) : array->ids[row];
  }
};

/// Reads a whole data file. `notify` is told whatever was decided on the way. Throws `BadInput`.
[[nodiscard]] Dataset read_dataset(Input& input, const DataOptions& options, const Notify& notify);

/// Reads a file with one id on each line. `is_known` settles whether a line is an id as it stands,
/// or as a spreadsheet has saved it.
[[nodiscard]] std::vector<std::string> read_ids(
    const std::string& path, const std::function<bool(std::string_view)>& is_known,
    const Notify& notify);

}  // namespace dynsub::formats
