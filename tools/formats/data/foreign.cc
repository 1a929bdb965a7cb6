// The kinds of file that people bring and that are not read, with the way on from each.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "tools/formats/data/readers.h"

namespace dynsub::formats {

void refuse_foreign_bytes(Source& source) {
  struct Kind {
    std::string_view magic;
    std::string_view name;
    std::string_view loader;
  };
  using namespace std::string_view_literals;
  constexpr std::string_view pickle = "pickle.load, if you trust its source";
  constexpr std::array kinds{
      Kind{"FEA1", "an Arrow file of the first version", "pandas.read_feather"},
      Kind{"\xD0\xCF\x11\xE0", "an old Excel workbook", "pandas.read_excel"},
      Kind{"SQLite format 3\0"sv, "an SQLite database", "pandas.read_sql"},
      Kind{"MATLAB ", "a MATLAB file", "scipy.io.loadmat"},
      Kind{"\x80\x02", "a pickle", pickle},
      Kind{"\x80\x03", "a pickle", pickle},
      Kind{"\x80\x04", "a pickle", pickle},
      Kind{"\x80\x05", "a pickle", pickle}};
  for (const Kind& kind : kinds) {
    if (source.input.peek(kind.magic.size()) != kind.magic) continue;
    if (kind.magic == "MATLAB " && source.input.peek(128).find("MAT-file") == kind.magic.npos)
      continue;
    source.input.fail(
        fmt::format("this is {}; load it in Python with {}, and call dynsub.select there or save "
                    "it as CSV or .npy",
                    kind.name, kind.loader));
  }
  if (source.extension() == ".ivecs" || source.extension() == ".bvecs")
    source.input.fail("of that family only .fvecs is read; save the data as .npy");
  const std::string_view start = source.input.peek(4096);
  if (start.find('\0') != start.npos && !begins_like_wide_text(start))
    source.input.fail("this is not a text file; name a binary format with --format");
}

std::string about_foreign_text(Source& source) {
  const std::vector<std::string>& lines = source.first_lines();
  if (lines.empty()) return "";
  std::string cause;
  const auto refuse_if = [&](bool holds, std::string_view name, std::string_view way_on) {
    if (holds && cause.empty()) cause = fmt::format("this is {}; {}", name, way_on);
  };
  const std::string& first = lines.front();
  const auto begins = [&](auto... starts) { return (first.starts_with(starts) || ...); };
  const auto has_line = [&](auto... starts) {
    return std::ranges::any_of(
        lines, [&](const std::string& line) { return (line.starts_with(starts) || ...); });
  };
  constexpr std::string_view as_edges = "save the graph as a list of edges, or as GraphML";
  refuse_if(begins("version https://git-lfs"), "a pointer of Git LFS, and not the data",
            "run git lfs pull");
  refuse_if(begins("%pdf-"), "a PDF file", "save its table as CSV");
  refuse_if(begins("<!doctype html", "<html"), "a web page",
            "download the raw file, or load its tables with pandas.read_html");
  // XML has one root, so if that ends on the first line, there is no second.
  refuse_if(begins("<?xml", "<!") ||
                (begins("<") && first.ends_with('>') &&
                 (first.find("</") != first.npos ? lines.size() == 1 : has_line("</"))),
            "XML, and neither GraphML nor GEXF",
            "load it with pandas.read_xml, and save it as CSV");
  refuse_if(has_line("node_coord_section", "edge_weight_section", "edge_weight_type") &&
                has_line("dimension"),
            "a TSPLIB file",
            "keep the lines between NODE_COORD_SECTION and EOF, and give --id-column 1");
  const bool has_block =
      first.find('{') < first.find_first_of(",;") || (lines.size() > 1 && lines[1] == "{");
  refuse_if(has_block && begins("graph", "digraph", "strict "), "a graph in the DOT language",
            as_edges);
  refuse_if(begins("nodedef>"), "a graph in GDF", as_edges);
  refuse_if(begins("dl n=", "dl n =", "*node data") || (first == "dl" && has_line("data:")),
            "a graph of UCINET", as_edges);
  refuse_if(has_line("leda.graph"), "a graph of LEDA", as_edges);
  refuse_if(begins("33d32945"), "a graph of SteinLib", as_edges);
  return cause;
}

}  // namespace dynsub::formats
