// The table of formats, and the choice among them.

#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "tools/formats/data/cells.h"
#include "tools/formats/data/json_values.h"
#include "tools/formats/data/readers.h"

namespace dynsub::formats {

FormatEntry npy_format(), npz_format(), fbin_format(), fvecs_format(), json_format(),
    json_lines_format(), matrix_market_format(), markdown_format(), dimacs_format(), metis_format(),
    or_library_format(), libsvm_format(), word_vectors_format(), edges_format(), sets_format(),
    table_format();

std::span<const FormatEntry> format_table() {
  static const std::vector table = [] {
    std::vector<FormatEntry> all = delegated_formats();
    all.insert(all.end(), {npy_format(), npz_format(), fbin_format(), fvecs_format(), json_format(),
                           json_lines_format(), matrix_market_format(), markdown_format(),
                           dimacs_format(), metis_format(), or_library_format(), libsvm_format(),
                           word_vectors_format(), edges_format(), sets_format(), table_format()});
    return all;
  }();
  return table;
}

namespace {

std::string_view name_of(Format format) {
  return format_names.at(static_cast<std::size_t>(format));
}

const FormatEntry& entry_for(Format format) {
  return *std::ranges::find(format_table(), format, &FormatEntry::format);
}

// The flags that make no sense for the format, or nothing.
std::string_view misfit_flags(const FormatEntry& entry, const DataOptions& options) {
  if (options.names_columns(/*but_for_ids=*/entry.format == Format::sets) && !entry.has_columns)
    return "only a table has named columns (--table puts one beside other data)";
  if ((options.directed || options.weighted) && !entry.is_graph)
    return "--directed and --weighted are for a graph";
  if (options.keeps_edges && !entry.is_graph) return "--links is for a graph";
  if (options.time_column && entry.format != Format::edges)
    return "--time-column is for a list of edges";
  if (!options.vector_columns.empty() && !options.are_columns_optional && !entry.has_columns &&
      !entry.has_arrays) {
    return "--vector-column is for a table, JSON records or a file of several arrays";
  }
  if (options.skip_incomplete && !options.are_columns_optional && !entry.has_columns &&
      entry.format != Format::edges)
    return "--skip-incomplete is for a table, JSON records or a list of edges";
  const bool may_be_pairs = entry.format == Format::edges || entry.format == Format::markdown;
  if ((options.bipartite == true || options.ends_columns) && !may_be_pairs)
    return "--bipartite and --ends-columns are for a list of edges";
  return "";
}

Dataset read_as(Format format, Source& source) {
  const FormatEntry& entry = entry_for(format);
  if (entry.is_graph && source.options.needs_weights &&
      !std::exchange(source.options.weighted, true))
    source.note("the problem reads the edges' weights, so this is read as with --weighted");
  if (const std::string_view flags = misfit_flags(entry, source.options); !flags.empty()) {
    source.input.fail(
        fmt::format("{}, and the format here is {}; see --format", flags, name_of(format)));
  }
  return entry.read(source);
}

std::optional<Format> format_by_first_bytes(Source& source) {
  for (const FormatEntry& entry : format_table()) {
    if (entry.evidence == Evidence::first_bytes && entry.fits(source)) return entry.format;
  }
  return std::nullopt;
}

// Text that is copied from a page may stand between fences.
void drop_fences(TextFile& file) {
  if (file.sample().empty() || !file.sample().front().starts_with("```")) return;
  file.rewrite([](std::string_view line, std::uint64_t /*number*/) {
    return std::string(line.starts_with("```") ? "" : line);
  });
}

std::optional<Format> format_by_syntax(Source& source) {
  std::optional<Format> found;
  for (const FormatEntry& entry : format_table()) {
    if (entry.evidence != Evidence::syntax || !entry.fits(source)) continue;
    if (found) {
      source.input.fail(fmt::format("it can be read as {} and as {}; give --format",
                                    name_of(*found), name_of(entry.format)));
    }
    found = entry.format;
  }
  return found;
}

}  // namespace

std::string Source::extension() const {
  std::filesystem::path name = lower(input.name());
  if (name.extension() == ".gz") name = name.stem();
  return name.extension();
}

const std::vector<std::string>& Source::first_lines() {
  if (first_lines_ && !input.is_converted()) return *first_lines_;
  std::vector<std::string>& lines = first_lines_.emplace();
  const std::string start = lower(json_start(input, std::size_t{1} << 16U));
  for (const absl::string_view line :
       absl::StrSplit(start, absl::ByAnyChar("\r\n"), absl::SkipWhitespace()))
    lines.emplace_back(trim({line.data(), line.size()}));
  return lines;
}

void Source::note(std::string_view message) const {
  notify(fmt::format("{}: {}", input.name(), message));
}

bool is_binary(Source& source) {
  const auto format = source.options.format ? source.options.format : format_by_first_bytes(source);
  return format == Format::npy || format == Format::fvecs || format == Format::fbin ||
         (format && entry_for(*format).has_arrays);
}

Dataset detect_and_read(Source& source) {
  std::optional<Format>& format = source.options.format;
  if (format) {
    if (entry_for(*format).evidence == Evidence::shape) {
      drop_fences(source.text());
      translate_dialect(source);
    }
    return read_as(format.value(), source);
  }
  if (source.input.is_converted() && source.options.delimiter)
    return read_by_shape(source, /*is_named_table=*/true);
  if (const auto found = format_by_first_bytes(source)) return read_as(*found, source);
  refuse_foreign_bytes(source);
  const std::string foreign = about_foreign_text(source);
  drop_fences(source.text());
  const auto found = format_by_syntax(source);
  if (!foreign.empty() && found != Format::markdown) source.input.fail(foreign);
  if (found) return read_as(*found, source);
  translate_dialect(source);
  if (format) return read_as(*format, source);
  return read_by_shape(source, source.extension() == ".csv" || source.extension() == ".tsv");
}

Dataset read_by_shape(Source& source, bool is_named_table) {
  if (source.options.keeps_edges) return read_as(Format::edges, source);
  return read_as(format_by_shape(source, is_named_table), source);
}

}  // namespace dynsub::formats
