// Two ways of writing lines that become plain ones: "::" between the fields, as MovieLens has it,
// and the dictionary that NetworkX puts after an edge.

#include <absl/strings/str_replace.h>

#include <algorithm>

#include "tools/formats/data/cells.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/data/readers.h"

namespace dynsub::formats {
namespace {

// Names of C++ and addresses of IPv6 have them too, but then something else parts the fields.
bool has_double_colons(std::string_view line, bool is_dat) {
  const std::size_t first = line.find("::");
  if (first == line.npos || line.find('\t') != line.npos) return false;
  const std::size_t mark = line.find_first_of(" ,;");
  if (mark == line.npos) return true;
  const bool has_addresses = line.find_first_not_of("0123456789abcdef:, ") == line.npos;
  Cells words;
  words.split_loosely(line, line[mark]);
  const bool are_all_names =
      std::ranges::all_of(words, [](auto word) { return word.find("::") != word.npos; });
  return mark > first &&
         (whole_number(line.substr(0, first)) ? !has_addresses : is_dat && !are_all_names);
}

// Where the attributes begin in "a b {'weight': 3}".
std::size_t find_attributes(std::string_view line) {
  const std::size_t at = std::min(line.find("{'"), line.find("{}"));
  return line.ends_with('}') && at > 0 ? at : line.npos;
}

std::size_t count_ends(std::string_view line) {
  const std::size_t at = find_attributes(line);
  Cells ends;
  ends.split_loosely(line.substr(0, at), line[at - 1]);
  return ends.size();
}

// Not one in a dictionary within.
std::optional<std::string> weight_among(std::string_view attributes) {
  constexpr std::string_view key = "'weight':";
  for (std::size_t at = 0, depth = 0; at < attributes.size(); ++at) {
    depth += attributes[at] == '{' ? 1U : 0U;
    depth -= attributes[at] == '}' ? 1U : 0U;
    if (depth != 1 || !attributes.substr(at).starts_with(key)) continue;
    const std::string_view rest = attributes.substr(at + key.size());
    return std::string(trim(with_spaces_between(rest.substr(0, rest.find_first_of(",}")))));
  }
  return std::nullopt;
}

void make_weights_plain(TextFile& file, bool is_weighted) {
  file.rewrite([&file, is_weighted](std::string_view text, std::uint64_t number) {
    const std::string_view line = trim(text);
    const std::size_t at = find_attributes(line);
    if (at == line.npos) return std::string(line);
    if (count_ends(line) > 2) {
      file.fail_at(number,
                   "more than two names stand before the edge's attributes; if names have "
                   "spaces, save the graph with another delimiter, or as GraphML");
    }
    return std::string(line.substr(0, at)) +
           weight_among(line.substr(at)).value_or(is_weighted ? "1" : "");
  });
}

}  // namespace

void translate_dialect(Source& source) {
  DataOptions& options = source.options;
  const std::vector<std::string_view> lines = source.text().sample_content();
  const bool is_dat = source.extension() == ".dat";
  const auto all_have = [&](auto test) {
    return !lines.empty() && std::ranges::all_of(lines, test);
  };
  const auto is_edge = [](std::string_view line) {
    return line[find_attributes(line) - 1] == ' ' ? count_ends(line) >= 2 : count_ends(line) == 2;
  };
  if (!options.delimiter && source.extension() != ".sets" &&
      all_have([&](auto line) { return has_double_colons(line, is_dat); })) {
    source.text().rewrite([](std::string_view line, std::uint64_t /*number*/) {
      return absl::StrReplaceAll(absl::string_view(line.data(), line.size()), {{"::", "\t"}});
    });
    options.delimiter = '\t';
    source.has_fields = true;
  } else if (!options.names_columns() && options.format.value_or(Format::edges) == Format::edges &&
             all_have([](auto line) { return find_attributes(line) != line.npos; }) &&
             std::ranges::any_of(lines, is_edge)) {
    make_weights_plain(source.text(), options.weighted || options.needs_weights);
    options.format = Format::edges;
  }
}

}  // namespace dynsub::formats
