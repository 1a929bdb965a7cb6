// NumPy's .npz, which is a zip archive of .npy files: one matrix among them, or the parts of a
// sparse one as SciPy saves it.

#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <utility>

#include "engine/base/text.h"
#include "tools/formats/data/matrices.h"
#include "tools/formats/data/npy.h"
#include "tools/formats/data/readers.h"

namespace dynsub::formats {
namespace {

// A zip archive's index is at its end, so the whole of it is held.
class ZipArchive {
 public:
  explicit ZipArchive(Input& input) : input_(input), bytes_(input.take(SIZE_MAX)) {
    zip_source_t* const source = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
    if (source != nullptr) zip_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (!zip_) {
      zip_source_free(source);
      input.fail("the zip archive is damaged or cut short");
    }
    for (zip_int64_t i = 0; i < zip_get_num_entries(zip_.get(), 0); ++i) {
      if (const char* name = zip_get_name(zip_.get(), i, 0)) members_.emplace(name, i);
    }
  }

  [[nodiscard]] const std::map<std::string, zip_uint64_t>& members() const { return members_; }
  [[nodiscard]] bool has(const std::string& array) const {
    return members_.contains(array + ".npy");
  }

  template <class Read>
  auto read(const std::string& array, Read read_from) {
    if (!has(array)) input_.fail("the archive has no array " + engine::quote(array));
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
        zip_fopen_index(zip_.get(), members_.at(array + ".npy"), 0), zip_fclose);
    if (!file)
      input_.fail("cannot unpack " + engine::quote(array) + ": " + zip_strerror(zip_.get()));
    Input member(fmt::format("{}: {}", input_.name(), engine::quote(array)),
                 [&](char* out, std::size_t most) {
                   const zip_int64_t count = zip_fread(file.get(), out, most);
                   if (count < 0)
                     input_.fail("the zip archive is damaged within " + engine::quote(array));
                   input_.require_modest_expansion(bytes_.size(), unpacked_ += count);
                   return static_cast<std::size_t>(count);
                 });
    return read_from(member);
  }

 private:
  const Input& input_;
  std::string bytes_;
  std::unique_ptr<zip_t, decltype(&zip_discard)> zip_{nullptr, zip_discard};
  std::map<std::string, zip_uint64_t> members_;
  std::uint64_t unpacked_ = 0;
};

Dataset read_scipy_matrix(ZipArchive& archive, Source& source) {
  const auto require = [&](bool holds) {
    if (!holds) source.input.fail("the parts of the sparse matrix do not agree");
  };
  const auto below = [&](double value, double bound) {
    require(value >= 0 && value < bound && value == std::floor(value));
    return static_cast<std::uint32_t>(value);
  };
  const auto numbers = [&](const char* array) { return archive.read(array, read_npy_numbers); };
  const std::string layout = archive.read("format", read_npy_word);
  if (layout != "csr" && layout != "csc" && layout != "coo") {
    source.input.fail("the sparse matrix is in the layout " + engine::quote(layout) +
                      "; save it after tocsr()");
  }
  const std::vector<double> shape = numbers("shape");
  require(shape.size() == 2);
  SparseRows matrix{.rows = below(shape[0], 0x1p31), .columns = below(shape[1], 0x1p31)};
  for (const double value : numbers("data")) matrix.entries.push_back({0, 0, value});
  std::vector<Graph::Edge>& entries = matrix.entries;
  const auto fill = [&](std::uint32_t Graph::Edge::*end, std::span<const double> places) {
    require(places.size() == entries.size());
    for (std::size_t i = 0; i < places.size(); ++i)
      entries[i].*end = below(places[i], shape[end == &Graph::Edge::from ? 0 : 1]);
  };
  if (layout == "coo" && archive.has("coords")) {
    const std::vector<double> both = numbers("coords");
    fill(&Graph::Edge::from, std::span(both).first(both.size() / 2));
    fill(&Graph::Edge::to, std::span(both).subspan(both.size() / 2));
  } else if (layout == "coo") {
    fill(&Graph::Edge::from, numbers("row"));
    fill(&Graph::Edge::to, numbers("col"));
  } else {
    const bool by_row = layout == "csr";
    fill(by_row ? &Graph::Edge::to : &Graph::Edge::from, numbers("indices"));
    const std::vector<double> starts = numbers("indptr");
    require(starts.size() == 1 + (by_row ? matrix.rows : matrix.columns) && starts.front() == 0 &&
            starts.back() == static_cast<double>(entries.size()) && std::ranges::is_sorted(starts));
    for (std::size_t run = 0, i = 0; run + 1 < starts.size(); ++run) {
      for (const std::size_t end = below(starts[run + 1], starts.back() + 1); i < end; ++i) {
        (by_row ? entries[i].from : entries[i].to) = static_cast<std::uint32_t>(run);
      }
    }
  }
  if (!is_credible_size(matrix.rows, entries.size()))
    source.input.fail("nearly all of the matrix's rows are empty; save it without them");
  return dataset_of_sparse_rows(std::move(matrix), source.input, source.options);
}

void refuse_other_archive(const ZipArchive& archive, const Input& input) {
  for (const auto& member : archive.members()) {
    if (member.first.starts_with("xl/"))
      input.fail(
          "this is an Excel workbook; give its name the ending .xlsx, or save the sheet as CSV");
    if (member.first.ends_with("data.pkl"))
      input.fail("this is a pickle that PyTorch saved; save the tensor with numpy.save");
  }
  input.fail("this zip archive has no NumPy array of two dimensions; unpack it, and give one file");
}

Dataset read_npz(Source& source) {
  ZipArchive archive(source.input);
  if (archive.has("format") && archive.has("shape") && archive.has("data"))
    return read_scipy_matrix(archive, source);
  std::vector<std::string> matrices = source.options.vector_columns;
  for (const auto& member : archive.members()) {
    if (!source.options.vector_columns.empty() || !member.first.ends_with(".npy")) continue;
    const std::string array = member.first.substr(0, member.first.size() - 4);
    if (archive.read(array, is_npy_matrix)) matrices.push_back(array);
  }
  if (matrices.empty()) refuse_other_archive(archive, source.input);
  if (matrices.size() > 1) {
    source.input.fail(fmt::format("{} and {} could both be the data; name one with --vector-column",
                                  engine::quote(matrices[0]), engine::quote(matrices[1])));
  }
  if (archive.members().size() > 1)
    source.note("the arrays other than " + engine::quote(matrices[0]) + " are ignored");
  return archive.read(matrices[0], [&](Input& member) { return read_npy(member, source.options); });
}

}  // namespace

FormatEntry npz_format() {
  return {.format = Format::npz,
          .evidence = Evidence::first_bytes,
          .fits = [](Source& source) { return source.input.peek(4) == "PK\x03\x04"; },
          .read = read_npz,
          .has_arrays = true};
}

}  // namespace dynsub::formats
