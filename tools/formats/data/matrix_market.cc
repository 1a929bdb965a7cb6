// Matrix Market. A square sparse matrix is a graph, unless the objective reads numbers. In any
// other matrix each row is an element.

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/base/limits.h"
#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/data/graph.h"
#include "tools/formats/data/matrices.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/data/readers.h"

namespace dynsub::formats {
namespace {

class MatrixReader {
 public:
  MatrixReader(TextFile& file, const DataOptions& options)
      : file_(file), options_(options), numbers_(options.decimal, ' ') {
    read_banner();
    read_sizes();
    const bool reads_numbers =
        options.payload == Payload::vector || options.payload == Payload::features;
    const bool reads_items = reads_only_items(options.payload);
    gives_vectors_ = options.payload == Payload::vector || (is_dense_ && !reads_items);
    is_graph_ = !gives_vectors_ && !reads_numbers && rows_ == columns_;
    keeps_values_ = gives_vectors_ || reads_numbers || options.weighted;
  }

  Dataset read() {
    read_entries();
    if (!keeps_values_ && !is_pattern_) {
      file_.note("the values are ignored; give --weighted if they are weights");
    }
    if (!is_graph_ || options_.directed) mirror();
    if (gives_vectors_) return as_vectors();
    if (keeps_values_ && !is_dense_) add_up_repeats();
    return is_graph_ ? as_graph() : as_sets();
  }

 private:
  void read_banner() {
    std::optional<std::string_view> line = file_.next();
    while (line && trim(*line).empty()) line = file_.next();
    if (!line) file_.input().fail("the file is empty");
    const std::string banner = lower(line.value_or(""));
    cells_.split_loosely(banner, ' ');
    const auto is_one_of = [&](std::size_t i, std::initializer_list<std::string_view> words) {
      return i < cells_.size() && std::ranges::find(words, cells_[i]) != words.end();
    };
    if (!is_one_of(0, {"%%matrixmarket", "%matrixmarket"}) || !is_one_of(1, {"matrix"}) ||
        !is_one_of(2, {"coordinate", "array"}) ||
        !is_one_of(3, {"real", "double", "integer", "unsigned-integer", "pattern"}) ||
        !is_one_of(4, {"general", "symmetric", "skew-symmetric"})) {
      file_.fail(
          "expected \"%%MatrixMarket matrix coordinate real general\" or the like, with no "
          "complex numbers; see --format");
    }
    is_dense_ = cells_[2] == "array";
    is_pattern_ = cells_[3] == "pattern" && !is_dense_;
    mirror_sign_ = cells_[4] == "general" ? 0 : cells_[4] == "symmetric" ? 1 : -1;
  }

  void read_sizes() {
    cells_.split_loosely(file_.next_content().value_or(""), ' ');
    if (cells_.size() != (is_dense_ ? 2U : 3U) ||
        !std::ranges::all_of(cells_, [](auto cell) { return whole_number(cell).has_value(); })) {
      file_.fail(is_dense_ ? "expected the numbers of rows and columns"
                           : "expected the numbers of rows, columns and entries");
    }
    rows_ = *whole_number(cells_[0]);
    columns_ = *whole_number(cells_[1]);
    sizes_line_ = file_.number();
    if (std::max(rows_, columns_) >> 31U != 0) file_.fail("the matrix is too large");
    if (mirror_sign_ != 0 && rows_ != columns_) file_.fail("a symmetric matrix must be square");
    const std::uint64_t triangle = rows_ * (rows_ + mirror_sign_) / 2;
    promised_ = !is_dense_          ? *whole_number(cells_[2])
                : mirror_sign_ == 0 ? rows_ * columns_
                                    : triangle;
  }

  void read_entries() {
    std::uint64_t count = 0;
    Graph::Edge entry{first_row(0), 0, 1};
    for (; const auto line = file_.next_content(); ++count) {
      if (count == promised_)
        file_.fail(fmt::format("line {} promised only {} entries", sizes_line_, promised_));
      cells_.split_loosely(*line, ' ');
      const std::size_t expected = is_dense_ ? 1 : is_pattern_ ? 2 : 3;
      if (cells_.size() != expected) {
        file_.fail(fmt::format("expected {}, not {}", engine::counted(expected, "number"),
                               engine::quote(*line)));
      }
      if (!is_dense_) entry = {position(0, rows_), position(1, columns_), 1};
      const double value = is_pattern_ ? 1 : read_value(expected - 1);
      entry.weight = keeps_values_ ? value : 1;
      if (!is_dense_ || value != 0) entries_.push_back(entry);
      if (is_dense_ && ++entry.from == rows_) entry.from = first_row(++entry.to);
    }
    if (count < promised_) {
      file_.fail_at(sizes_line_,
                    fmt::format("this promises {} entries, and the file has {}", promised_, count));
    }
    const bool fits = !gives_vectors_ || (columns_ >= 1 && columns_ <= engine::limits::dimensions &&
                                          is_credible_size(rows_ * columns_ / 100, count));
    if (!is_credible_size(rows_, count) || !fits) {
      file_.fail_at(sizes_line_, "the matrix is too large for its few entries");
    }
  }

  // A dense symmetric matrix lists each column from the diagonal down.
  [[nodiscard]] std::uint32_t first_row(std::uint32_t column) const {
    return mirror_sign_ == 0 ? 0 : column + (mirror_sign_ < 0 ? 1U : 0U);
  }

  std::uint32_t position(std::size_t cell, std::uint64_t most) {
    const std::uint64_t number = whole_number(cells_[cell]).value_or(0);
    if (number >= 1 && number <= most) return static_cast<std::uint32_t>(number - 1);
    file_.fail(fmt::format("column {}: {} is not a number from 1 to {}", cell + 1,
                           engine::quote(cells_[cell]), most));
  }

  double read_value(std::size_t cell) {
    const auto value = numbers_.read(cells_[cell]);
    const auto refuse = [&](const std::string& cause) {
      file_.fail(fmt::format("column {}: {}", cell + 1, cause));
    };
    if (!value) refuse(numbers_.complaint(cells_[cell]));
    if (gives_vectors_ && !as_float(value.value())) refuse("the value is too large for 32 bits");
    if (keeps_values_ && !gives_vectors_ && (value < 0 || mirror_sign_ < 0)) {
      refuse("a weight cannot be negative, nor mirrored by one; see --weighted");
    }
    return value.value();
  }

  void mirror() {
    for (std::size_t i = 0, listed = entries_.size(); mirror_sign_ != 0 && i < listed; ++i) {
      const Graph::Edge entry = entries_[i];
      if (entry.from == entry.to) continue;
      entries_.push_back({entry.to, entry.from, keeps_values_ ? mirror_sign_ * entry.weight : 1});
    }
  }

  // Each sum stands where its first part stood.
  void add_up_repeats() {
    absl::flat_hash_map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> places;
    places.reserve(entries_.size());
    for (const Graph::Edge entry : entries_) {
      const auto [place, is_new] = places.try_emplace({entry.from, entry.to}, places.size());
      Graph::Edge& sum = entries_[place->second];
      sum = {entry.from, entry.to, entry.weight + (is_new ? 0 : sum.weight)};
    }
    entries_.resize(places.size());
  }

  // A sparse matrix names its rows, from 1. A dense one does not, so they are numbered from 0.
  [[nodiscard]] std::string name(std::uint64_t index) const {
    return std::to_string(index + (is_dense_ ? 0 : 1));
  }

  Dataset as_graph() {
    Graph graph{.nodes = {}, .edges = std::move(entries_)};
    for (std::uint64_t i = 0; i < rows_; ++i) graph.nodes.push_back(name(i));
    return dataset_of_graph(std::move(graph), options_);
  }

  [[nodiscard]] Dataset widened() const {
    std::vector<std::vector<float>> rows(rows_, std::vector<float>(columns_));
    for (const Graph::Edge& entry : entries_)
      rows[entry.from][entry.to] += as_float(entry.weight).value();
    return dataset_of_rows(std::move(rows));
  }

  [[nodiscard]] Dataset as_vectors() {
    Dataset dataset = is_dense_ || !options_.keeps_array
                          ? widened()
                          : dataset_of_sparse_rows({rows_, columns_, 0, std::move(entries_)},
                                                   file_.input(), options_);
    for (std::uint64_t i = 0; i < rows_; ++i) dataset.elements[i].id = name(i);
    dataset.is_numbered = is_dense_;
    return dataset;
  }

  [[nodiscard]] Dataset as_sets() const {
    Dataset dataset;
    for (std::uint64_t i = 0; i < rows_; ++i) dataset.elements.push_back({.id = name(i)});
    for (const Graph::Edge& entry : entries_) {
      dataset.elements[entry.from].items.emplace_back(name(entry.to), entry.weight);
    }
    dataset.description =
        fmt::format("{} over {}, with {} in all", engine::counted(rows_, "row"),
                    engine::counted(columns_, "column"), engine::counted(entries_.size(), "item"));
    return dataset;
  }

  TextFile& file_;
  const DataOptions& options_;
  NumberReader numbers_;
  Cells cells_;
  bool is_dense_ = false;
  bool is_pattern_ = false;
  int mirror_sign_ = 0;
  bool gives_vectors_ = false;
  bool is_graph_ = false;
  bool keeps_values_ = false;
  std::uint64_t rows_ = 0;
  std::uint64_t columns_ = 0;
  std::uint64_t promised_ = 0;
  std::uint64_t sizes_line_ = 0;
  std::vector<Graph::Edge> entries_;
};

}  // namespace

FormatEntry matrix_market_format() {
  const auto has_banner = [](Source& source) {
    return std::ranges::any_of(source.text().sample(), [](const std::string& line) {
      return lower(line.substr(0, 20)).find("%matrixmarket") != std::string::npos;
    });
  };
  return {.format = Format::mtx,
          .evidence = Evidence::syntax,
          .fits = has_banner,
          .read = [](Source& source) { return MatrixReader(source.text(), source.options).read(); },
          .is_graph = true};
}

}  // namespace dynsub::formats
