// Two ways of writing lines that become plain ones: "::" between the fields, as MovieLens has it,
// and the dictionary that NetworkX puts after an edge.

#include <absl/strings/str_replace.h>

#include <algorithm>

#include "tools/formats/data/cells.h"
#include "tools/formats/data/readers.h"

namespace dynsub::formats {
namespace {

// Names of C++ and addresses of IPv6 have them too, but then something else parts the fields.
bool has_double_colons(std::string_view line, bool may_have_spaces) {
  const std::size_t first = line.find("::");
  if (first == line.npos || line.find('\t') != line.npos) return false;
  const std::string_view fields =
      line.substr(0, may_have_spaces ? first : line.find("::", first + 2));
  return fields.find_first_of(" ,;") == line.npos;
}

// Where the attributes begin in "a b {'weight': 3}".
std::size_t find_attributes(std::string_view line) {
  if (!line.ends_with('}')) return line.npos;
  const std::size_t at = std::min(line.find("{'"), line.find("{}"));
  if (at == line.npos || at == 0) return line.npos;
  Cells ends;
  ends.split_loosely(line.substr(0, at), line[at - 1]);
  return ends.size() == 2 ? at : line.npos;
}

std::string with_plain_weight(std::string_view text, std::uint64_t /*number*/) {
  constexpr std::string_view key = "'weight':";
  const std::string_view line = trim(text);
  const std::size_t at = find_attributes(line);
  if (at == line.npos) return std::string(line);
  const std::size_t weight = line.find(key, at);
  if (weight == line.npos) return std::string(line.substr(0, at));
  const std::string_view rest = line.substr(weight + key.size());
  const std::string value = with_spaces_between(rest.substr(0, rest.find_first_of(",}")));
  return std::string(line.substr(0, at)).append(trim(value));
}

}  // namespace

void translate_dialect(Source& source) {
  DataOptions& options = source.options;
  const std::vector<std::string_view> lines = source.text().sample_content();
  const bool is_dat = source.extension() == ".dat";
  const auto all_have = [&](auto test) {
    return !lines.empty() && std::ranges::all_of(lines, test);
  };
  if (!options.delimiter && all_have([&](auto line) { return has_double_colons(line, is_dat); })) {
    source.text().rewrite([](std::string_view line, std::uint64_t /*number*/) {
      return absl::StrReplaceAll(absl::string_view(line.data(), line.size()), {{"::", "\t"}});
    });
    options.delimiter = '\t';
  } else if (!options.names_columns() && options.format.value_or(Format::edges) == Format::edges &&
             all_have([](auto line) { return find_attributes(line) != line.npos; })) {
    source.text().rewrite(with_plain_weight);
    options.format = Format::edges;
  }
}

}  // namespace dynsub::formats
