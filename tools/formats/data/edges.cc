// Edge lists: two names a line, and perhaps a weight.

#include <absl/container/flat_hash_map.h>
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/data/edge_layout.h"
#include "tools/formats/data/graph.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/data/readers.h"
#include "tools/formats/data/times.h"

namespace dynsub::formats {
namespace {

using engine::counted;

class EdgeReader {
 public:
  EdgeReader(TextFile& file, const DataOptions& options)
      : file_(file),
        options_(options),
        layout_(file, options),
        weights_(options.decimal,
                 layout_.sample().empty() ? ' ' : layout_.delimiter_of(layout_.sample().back())) {
    for (const std::string_view line : layout_.sample()) {
      if (layout_.split(line) > 2) weights_.observe(cells_[2]);
    }
  }

  Dataset read() {
    const std::string kind = konect_kind(file_);
    if (!options_.directed && options_.bipartite != true) heed_comments(kind);
    const std::size_t headings = layout_.headings();
    choose_sides(kind);
    for (std::size_t i = 0; i < headings; ++i) {
      const std::string heading = engine::quote(file_.next_content().value());
      file_.note(fmt::format("line {}, {}, is taken as a heading", file_.number(), heading));
    }
    // Whether the first line is `nodes edges` shows only at the end, so it is an edge until then.
    if (const auto line = file_.next_row()) {
      first_line_ = headings == 0 && !options_.header ? file_.number() : 0;
      if (options_.header != false && kind.empty() && !layout_.has_named_columns() &&
          sides_ == Sides::one && !layout_.time())
        promise_ = promise_in(*line);
      if (promise_ || options_.header != true || headings > 0)
        read_edge(*line, /*may_lack_weight=*/promise_.has_value());
    }
    while (const auto line = file_.next_row()) read_edge(*line);
    if (promise_) settle_first_line(*promise_, options_.header == true && headings == 0);
    if (!promise_ && first_line_ > 0 && sides_ != Sides::elements_and_items) doubt_first_edge();
    if (headings > 0 && !layout_.has_named_columns() && sides_ == Sides::one &&
        !options_.bipartite) {
      file_.note("both columns are taken to hold the same kind of node; see --bipartite");
    }
    if (graph_.nodes.size() == 2 && graph_.edges.size() > 2 && numbers_.contains("0") &&
        numbers_.contains("1")) {
      file_.note("the only nodes are 0 and 1; give --format table if each column is an item");
    }
    if (third_columns_ > 0 && !options_.weighted && layout_.time() != layout_.weight()) {
      file_.note((layout_.weight() == 2 ? "the third column"
                                        : fmt::format("column {}", layout_.weight() + 1)) +
                 " is ignored; give --weighted if it holds weights" +
                 (options_.keeps_edges && !layout_.time() ? ", or --time-column if times" : ""));
    }
    if (skipped_ > 0) file_.note(counted(skipped_, "incomplete edge") + " skipped");
    if (sides_ == Sides::elements_and_items) return dataset_of_pairs(std::move(graph_), items_);
    Dataset dataset = dataset_of_graph(std::move(graph_), options_);
    dataset.times = std::move(times_);
    return dataset;
  }

 private:
  // A first line that may count the nodes and the edges.
  struct Promise {
    std::uint64_t nodes;
    std::uint64_t edges;
    std::uint64_t line;
    bool is_bare;                  // It has those two numbers and nothing else.
    bool is_like_an_edge = false;  // It has a third number, as the edges may.
    std::uint64_t or_edges = 0;
  };
  using Numbers = absl::flat_hash_map<std::string, std::uint32_t>;
  enum class Sides { one, two_of_nodes, elements_and_items };

  void heed_comments(const std::string& konect_kind) {
    for (std::size_t i = 0; i < file_.sample().size(); ++i) {
      const std::string line = lower(trim(file_.sample()[i]));
      if (!options_.bipartite && line.starts_with('#') &&
          layout_.split(trim(std::string_view(line).substr(1))) <= 4 && find_two_kinds(cells_)) {
        file_.note(fmt::format("line {} names two kinds of thing; see --bipartite", i + 1));
      }
      const std::size_t at = line.find("directed");
      const bool is_denied =
          line.find("undirected") != line.npos || line.find("non-directed") != line.npos ||
          line.find("not directed") != line.npos || line.find("false") != line.npos;
      if (konect_kind != "asym" && (line.find_first_of("#%") != 0 || at == line.npos || is_denied))
        continue;
      return file_.note(fmt::format("line {} calls the graph directed; see --directed", i + 1));
    }
  }

  void choose_sides(const std::string& konect_kind) {
    const std::optional<TwoKinds> two_kinds = layout_.two_kinds();
    const bool needs_nodes =
        options_.forest || options_.keeps_edges || options_.payload == Payload::arcs;
    if (!options_.bipartite && two_kinds && !two_kinds->is_certain) {
      file_.input().fail(
          "the header may name two kinds of thing; give --bipartite if so, and --no-bipartite if "
          "both columns have the same nodes");
    }
    if (options_.bipartite.value_or(two_kinds.has_value())) {
      sides_ = needs_nodes ? Sides::two_of_nodes : Sides::elements_and_items;
      if (options_.bipartite) return;
      file_.note(
          "the header names two kinds of thing, so this is read as with --bipartite; see "
          "--no-bipartite");
    } else if (konect_kind == "bip" && !options_.bipartite) {
      sides_ = Sides::two_of_nodes;
      file_.note(
          "line 1 calls the graph bipartite, so the second side's ids end in '; see --bipartite");
    }
  }

  // "nodes edges", perhaps with a stray word or a third count; or "nodes nodes edges", as Matrix
  // Market has it.
  std::optional<Promise> promise_in(std::string_view line) {
    const bool others_have_words = layout_.sample().size() > 1 &&
                                   layout_.split(layout_.sample().back()) > 2 &&
                                   !looks_like_number(cells_[2]);
    const std::size_t width = layout_.split(line);
    if (!layout_.has_numbered_ends()) return std::nullopt;
    const auto number = [&](std::size_t i) { return whole_number(cells_[i]).value_or(0); };
    const bool is_matrix = lower(file_.input().name()).find(".mtx") != std::string::npos;
    if (width == 3 && (cells_[0] == cells_[1] || is_matrix) && number(2) > 1) {
      return Promise{std::max(number(0), number(1)), number(2), file_.number(), false, false,
                     is_matrix ? 0 : number(1)};
    }
    if (width == 3 && whole_number(cells_[2]))
      return Promise{number(0), number(1), file_.number(), false, true};
    if (width > 2 && (looks_like_number(cells_[2]) || others_have_words)) return std::nullopt;
    return Promise{number(0), number(1), file_.number(), width == 2};
  }

  void doubt_first_edge() const {
    const Graph::Edge first = graph_.edges.empty() ? Graph::Edge() : graph_.edges.front();
    const auto meets_first = [&](const Graph::Edge& edge) {
      return std::min(edge.from, edge.to) <= std::max(first.from, first.to);
    };
    if (graph_.edges.size() < 3 || whole_number(graph_.nodes[0]) ||
        std::any_of(graph_.edges.begin() + 1, graph_.edges.end(), meets_first)) {
      return;
    }
    file_.note(fmt::format("line {} is taken as an edge; give --header if it names the columns",
                           first_line_));
  }

  void read_edge(std::string_view line, bool may_lack_weight = false) {
    const std::size_t width = layout_.split(line);
    if (width == 0) return;
    const EndColumns ends = layout_.ends();
    const bool lacks_end = width <= std::max(ends.from, ends.to) || cells_[ends.from].empty() ||
                           cells_[ends.to].empty();
    const auto lacks = [&](std::size_t column) {
      return width <= column || is_gap(cells_[column]);
    };
    if (options_.skip_incomplete && !may_lack_weight &&
        (lacks_end || (options_.weighted && lacks(layout_.weight())) ||
         (layout_.time() && lacks(layout_.time().value())))) {
      ++skipped_;
      return;
    }
    if (lacks_end) {
      file_.fail(
          fmt::format("an edge needs two nodes, and the line is {}; see --format and "
                      "--delimiter",
                      engine::quote(line)));
    }
    third_columns_ += width > layout_.weight() ? 1U : 0U;
    const bool has_weight = !may_lack_weight || (width > layout_.weight() &&
                                                 looks_like_number(cells_[layout_.weight()]));
    if (may_lack_weight) has_first_weight_ = has_weight;
    const double weight = options_.weighted && has_weight ? read_weight(width) : 1;
    if (const auto column = layout_.time()) times_.push_back(read_time_in(*column, width));
    const std::uint32_t from = number_of(cells_[ends.from], numbers_, graph_.nodes);
    const std::string_view to = cells_[ends.to];
    graph_.edges.push_back({from,
                            sides_ == Sides::one ? number_of(to, numbers_, graph_.nodes)
                            : sides_ == Sides::two_of_nodes
                                ? number_of(std::string(to) + '\'', numbers_, graph_.nodes)
                                : number_of(to, item_numbers_, items_),
                            weight});
  }

  [[nodiscard]] std::int64_t read_time_in(std::size_t column, std::size_t width) const {
    if (width <= column)
      file_.fail(
          fmt::format("the time is in column {}, and the line has only {}", column + 1, width));
    // Spaces have parted a date from its time of day, and so moved the later columns.
    if (column + 1 < width && cells_[column + 1].find(':') != std::string_view::npos) {
      if (const auto time = read_time(fmt::format("{} {}", cells_[column], cells_[column + 1]))) {
        const EndColumns ends = layout_.ends();
        if (column > std::max({ends.from, ends.to, options_.weighted ? layout_.weight() : 0}))
          return *time;
        file_.fail("the time takes two columns; join them, as in 2024-05-17T09:30:00");
      }
    }
    if (const auto time = read_time(cells_[column])) return *time;
    file_.fail(fmt::format(
        "column {}: {} is not a time; give a number, or a date such as 2024-05-17 09:30:00",
        column + 1, engine::quote(cells_[column])));
  }

  double read_weight(std::size_t width) {
    if (width <= layout_.weight())
      file_.fail("--weighted needs a third column, and the line has none");
    const auto weight = weights_.read(cells_[layout_.weight()]);
    if (weight >= 0) return *weight;
    file_.fail(fmt::format("column {}: {}; leave out --weighted to count every edge as 1",
                           layout_.weight() + 1,
                           weight ? fmt::format("the weight {} is negative", *weight)
                                  : weights_.complaint(cells_[layout_.weight()])));
  }

  static std::uint32_t number_of(std::string_view name, Numbers& numbers,
                                 std::vector<std::string>& names) {
    // Data frames write 17.0 for 17 in a column that has gaps.
    if (name.ends_with(".0") && whole_number(name.substr(0, name.size() - 2)))
      name.remove_suffix(2);
    const auto next = static_cast<std::uint32_t>(names.size());
    const auto found = numbers.try_emplace(absl::string_view(name.data(), name.size()), next);
    if (found.second) names.emplace_back(name);
    return found.first->second;
  }

  void settle_first_line(Promise promise, bool is_declared) {
    const std::size_t listed = graph_.edges.size() - 1;
    std::vector<bool> is_used(graph_.nodes.size());
    for (const Graph::Edge& edge : std::span(graph_.edges).subspan(1)) {
      is_used[edge.from] = is_used[edge.to] = true;
    }
    const auto used = static_cast<std::size_t>(std::ranges::count(is_used, true));
    if (listed == promise.or_edges && used == promise.nodes) promise.edges = listed;
    // Among a few edges, the first may fit by chance.
    const bool is_telling = !promise.is_like_an_edge || used == promise.nodes || listed >= 10;
    const bool fits = listed > 0 && used <= promise.nodes && is_telling &&
                      (listed == promise.edges || listed == 2 * promise.edges);
    const bool stands_out = promise.is_bare && listed > 0 && third_columns_ == listed;
    const std::string counts =
        fmt::format("{} and {}", counted(promise.nodes, "node"), counted(promise.edges, "edge"));
    if (!fits && stands_out && !is_declared) {
      file_.fail_at(
          promise.line,
          fmt::format("this promises {}, but {} and {} follow; give --header to go on, or "
                      "--no-header if it is an edge",
                      counts, counted(used, "node"), counted(listed, "edge")));
    }
    if (fits || is_declared) {
      if (!stands_out && !is_declared) {
        file_.note(fmt::format("line {} is taken to count {}; give --no-header if it is an edge",
                               promise.line, counts));
      }
      third_columns_ -= promise.is_bare ? 0U : 1U;
      graph_.edges.erase(graph_.edges.begin());
      renumber(promise.nodes, is_used);
    } else if (options_.weighted && !has_first_weight_) {
      file_.fail_at(promise.line, "--weighted needs a third column, and the line has none");
    } else if (used <= promise.nodes && listed < promise.edges && !is_used[graph_.edges[0].to] &&
               listed > 0 && is_telling) {
      file_.note(fmt::format("line {} is taken as an edge; if it counts {}, the file is cut short",
                             promise.line, counts));
    }
  }

  // If the nodes are numbered from 0 or 1 up to their count, those that no edge names exist too.
  void renumber(std::uint64_t count, const std::vector<bool>& is_used) {
    const auto zero = numbers_.find("0");
    const std::uint64_t first = zero != numbers_.end() && is_used[zero->second] ? 0 : 1;
    std::vector<std::uint32_t> places(graph_.nodes.size());
    bool is_numbered = is_credible_size(count, graph_.edges.size());
    for (std::size_t i = 0; i < places.size() && is_numbered; ++i) {
      const std::uint64_t number = whole_number(graph_.nodes[i]).value_or(count + 1);
      places[i] = static_cast<std::uint32_t>(number - first);
      is_numbered =
          !is_used[i] || (number - first < count && std::to_string(number) == graph_.nodes[i]);
    }
    std::vector<std::string> nodes;
    for (std::uint64_t i = 0; is_numbered && i < count; ++i)
      nodes.push_back(std::to_string(first + i));
    for (std::size_t i = 0; !is_numbered && i < places.size(); ++i) {
      places[i] = static_cast<std::uint32_t>(nodes.size());
      if (is_used[i]) nodes.push_back(graph_.nodes[i]);
    }
    graph_.nodes = std::move(nodes);
    for (Graph::Edge& edge : graph_.edges) edge = {places[edge.from], places[edge.to], edge.weight};
  }

  TextFile& file_;
  const DataOptions& options_;
  EdgeLayout layout_;
  const Cells& cells_ = layout_.cells();
  NumberReader weights_;
  Graph graph_;
  std::vector<std::int64_t> times_;
  Numbers numbers_;
  std::vector<std::string> items_;  // The second side, where it has no nodes.
  Numbers item_numbers_;
  std::optional<Promise> promise_;
  std::uint64_t first_line_ = 0;  // If nothing says whether it is a heading.
  bool has_first_weight_ = false;
  Sides sides_ = Sides::one;
  std::size_t third_columns_ = 0;
  std::size_t skipped_ = 0;
};

}  // namespace

std::string konect_kind(const TextFile& file) {
  Cells words;
  if (!file.sample().empty()) words.split_loosely(file.sample().front(), ' ');
  const bool is_konect = words.size() == 3 && words[0] == "%" &&
                         (words[1] == "sym" || words[1] == "asym" || words[1] == "bip");
  return is_konect ? std::string(words[1]) : "";
}

FormatEntry edges_format() {
  const auto read = [](Source& source) {
    source.text().settle_hashtags(source.options.hashtags);
    return EdgeReader(source.text(), source.options).read();
  };
  return {.format = Format::edges, .evidence = Evidence::shape, .read = read, .is_graph = true};
}

}  // namespace dynsub::formats
