// The formats that a library of Python reads: how each is recognized, and what comes back.

#include <fmt/format.h>
#include <simdjson.h>

#include <algorithm>
#include <utility>

#include "engine/base/text.h"
#include "tools/formats/data/graph.h"
#include "tools/formats/data/json_values.h"
#include "tools/formats/data/npy.h"
#include "tools/formats/data/readers.h"

namespace dynsub::formats {
namespace {

struct Delegation {
  std::string_view format;  // As `dynsub._files` names it.
  std::string_view noun;
  bool is_text;
};

// Text goes through the one decoder, so that no library has to guess at it.
void delegate(Source& source, const Delegation& kind, std::vector<std::string> arguments = {}) {
  if (!PythonReader::is_available()) {
    source.input.fail(fmt::format(
        "this is {}, which the command from pip install 'dynsub[{}]' reads; for a tool that was "
        "built with CMake, set DYNSUB_PYTHON to a Python that has that",
        kind.noun, kind.format == "arrow" ? "arrow" : "formats"));
  }
  std::optional<std::string> text;
  if (kind.is_text) {
    text.emplace();
    for (Lines lines(source.input, source.notify); const auto line = lines.next();)
      text->append(*line).append("\n");
  }
  arguments.emplace(arguments.begin(), kind.format);
  source.input.convert(std::move(arguments), text);
}

void tell_notes(const Source& source) {
  for (const std::string& note : source.input.conversion().notes) source.note(note);
}

// The first line that begins with none of the marks of a comment.
std::string_view first_statement(Source& source, std::string_view marks) {
  for (const std::string& line : source.first_lines()) {
    if (line.find_first_of(marks) != 0) return line;
  }
  return "";
}

bool has_line_with(Source& source, std::string_view start) {
  return std::ranges::any_of(source.first_lines(),
                             [&](const std::string& line) { return line.starts_with(start); });
}

bool has_tag(Source& source, std::string_view tag) {
  return first_statement(source, "").starts_with('<') &&
         std::ranges::any_of(source.first_lines(),
                             [&](const std::string& line) { return line.find(tag) != line.npos; });
}

bool is_workbook(Source& source) {
  if (source.input.peek(4) != "PK\x03\x04") return false;
  const std::string_view start = source.input.peek(std::size_t{1} << 16U);
  return source.extension() == ".xlsx" || start.find("xl/work") != start.npos ||
         start.find("xl/theme") != start.npos;
}

// The length of a JSON header in eight bytes, and then that header.
bool is_safetensors(Source& source) {
  using namespace std::string_view_literals;
  const std::string_view start = source.input.peek(10);
  return start.size() == 10 && start.substr(4) == "\0\0\0\0{\""sv;
}

bool is_gml(Source& source) {
  std::string start;
  for (const std::string& line : source.first_lines()) {
    const bool is_preamble = line.starts_with('#') || line.starts_with("creator") ||
                             line.starts_with("version") || line.starts_with("comment");
    if (!is_preamble && start.size() < 1024) start += line;
  }
  std::erase_if(start, [](char letter) { return letter == ' ' || letter == '\t'; });
  constexpr std::string_view opening = "graph[";
  return start.starts_with(opening) &&
         (start.find('[', opening.size()) < start.find(']') || start.find(']') + 1 == start.size());
}

bool is_pajek(Source& source) {
  const std::string_view first = first_statement(source, "%");
  return first.starts_with("*vertices") || first.starts_with("*network");
}

// Nodes that have embeddings are records, unless only a graph will do.
bool is_node_link(Source& source) {
  const DataOptions& options = source.options;
  if (options.payload == Payload::vector || options.names_columns() ||
      !options.vector_columns.empty())
    return false;
  const std::string start = json_start(source.input, std::size_t{1} << 20U);
  const OuterLists lists = outer_lists_of(start);
  const bool has_nodes = lists.has("nodes");
  const bool has_links = lists.has("links") || lists.has("edges") || lists.has("adjacency");
  const bool needs_graph =
      reads_only_items(options.payload) || options.keeps_edges || options.forest;
  const auto has_field = [&](std::string_view name) { return start.find(name) != start.npos; };
  // The start of a long file may show only one of the two lists.
  const bool may_be_cut_short =
      lists.is_cut_short &&
      (has_nodes ? lists.names.back() == "nodes" : has_links && has_field("\"source\""));
  return lists.is_sole_value && ((has_nodes && has_links) || may_be_cut_short) &&
         (needs_graph || (!has_field("\"embedding") && !has_field("\"vector")));
}

// NetworkX writes three comments first, with the time in the second.
bool is_adjacency_list(Source& source) {
  const std::vector<std::string>& lines = source.first_lines();
  const std::string extension = source.extension();
  return extension == ".adjlist" ||
         (!extension.starts_with(".edge") && extension != ".sets" && !source.options.weighted &&
          lines.size() > 2 && lines[0].starts_with('#') && lines[1].starts_with("# gmt "));
}

// What comes back is a line of JSON for each node, with its name, and then one for each edge, with
// the numbers of its ends and perhaps its weight.
Dataset read_graph(Source& source, const Delegation& kind) {
  const DataOptions& options = source.options;
  delegate(
      source, kind,
      {options.directed ? "directed" : "undirected", options.weighted ? "weighted" : "unweighted",
       options.delimiter ? std::string(1, *options.delimiter) : "any"});
  Graph graph;
  simdjson::dom::parser parser;
  for (Lines lines(source.input, source.notify); const auto line = lines.next();) {
    const simdjson::dom::element value = parser.parse(line->data(), line->size());
    if (value.is_string()) {
      graph.nodes.emplace_back(std::string_view(value));
      continue;
    }
    const auto end = [&](std::size_t i) {
      return static_cast<std::uint32_t>(std::uint64_t(value.at(i)));
    };
    graph.edges.push_back({end(0), end(1), double(value.at(2))});
  }
  tell_notes(source);
  return dataset_of_graph(std::move(graph), options);
}

Dataset read_array(Source& source, const Delegation& kind) {
  const DataOptions& options = source.options;
  std::vector<std::string> arguments{options.are_columns_optional ? "optional" : "required"};
  arguments.insert(arguments.end(), options.vector_columns.begin(), options.vector_columns.end());
  delegate(source, kind, std::move(arguments));
  tell_notes(source);
  return read_npy(source.input, options);
}

}  // namespace

std::vector<FormatEntry> delegated_formats() {
  using Read = Dataset (*)(Source&);
  const auto graph = [](Format format, bool (*fits)(Source&), Read read) {
    return FormatEntry{.format = format,
                       .evidence = Evidence::first_bytes,
                       .fits = fits,
                       .read = read,
                       .is_graph = true};
  };
  const auto arrays = [](Format format, bool (*fits)(Source&), Read read) {
    return FormatEntry{.format = format,
                       .evidence = Evidence::first_bytes,
                       .fits = fits,
                       .read = read,
                       .has_arrays = true};
  };
  return {arrays(Format::safetensors, is_safetensors,
                 [](Source& one) {
                   return read_array(one, {"safetensors", "a safetensors file", false});
                 }),
          arrays(
              Format::hdf5, [](Source& one) { return one.input.peek(4) == "\x89HDF"; },
              [](Source& one) {
                return read_array(one, {"hdf5", "an HDF5 file", false});
              }),
          graph(
              Format::graphml, [](Source& one) { return has_tag(one, "<graphml"); },
              [](Source& one) {
                return read_graph(one, {"graphml", "a GraphML file", true});
              }),
          graph(
              Format::gexf, [](Source& one) { return has_tag(one, "<gexf"); },
              [](Source& one) {
                return read_graph(one, {"gexf", "a GEXF file", true});
              }),
          graph(Format::gml, is_gml,
                [](Source& one) {
                  return read_graph(one, {"gml", "a GML file", true});
                }),
          graph(Format::pajek, is_pajek,
                [](Source& one) {
                  return read_graph(one, {"pajek", "a Pajek file", true});
                }),
          graph(Format::node_link, is_node_link,
                [](Source& one) {
                  return read_graph(one, {"node-link", "a graph in node-link JSON", true});
                }),
          graph(Format::adjlist, is_adjacency_list, [](Source& one) {
            return read_graph(one, {"adjlist", "an adjacency list", true});
          })};
}

void convert_table(Source& source) {
  Input& input = source.input;
  if (!input.is_converted()) {
    if (begins_like_arrow(input.peek(6))) {
      delegate(source,
               {"arrow", input.peek(4) == "PAR1" ? "a Parquet file" : "an Arrow file", false});
    } else if (is_workbook(source)) {
      delegate(source, {"excel", "an Excel workbook", false});
    } else if (first_statement(source, "%").starts_with("@relation") &&
               has_line_with(source, "@attribute")) {
      delegate(source, {"arff", "an ARFF file", true});
    }
  }
  if (!input.is_converted()) return;
  tell_notes(source);
  if (input.peek(1) == "{") {
    source.options.delimiter.reset();
    return;
  }
  if (input.conversion().has_only_rows) source.options.header = true;
  source.options.delimiter = ',';
  source.options.decimal = '.';
}

}  // namespace dynsub::formats
