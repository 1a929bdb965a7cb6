// NumPy's .npy.

#include "tools/formats/data/npy.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cfloat>
#include <cmath>
#include <limits>
#include <utility>

#include "engine/base/floats.h"
#include "engine/base/limits.h"
#include "engine/base/memory.h"
#include "engine/base/text.h"
#include "tools/formats/data/cells.h"
#include "tools/formats/data/matrices.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/data/readers.h"

namespace dynsub::formats {
namespace {

struct Encoding {
  char kind = 'f';  // f, i, u or b, as NumPy has them.
  std::size_t bytes = 4;
  bool is_big_endian = false;

  /// The engine's name for it, if the engine takes such numbers as they are.
  [[nodiscard]] std::optional<NumberType> native() const {
    if (kind == 'i' && bytes == 1) return NumberType::int8;
    if (kind != 'f' || is_big_endian || bytes == 8) return std::nullopt;
    return bytes == 4 ? NumberType::float32 : NumberType::float16;
  }

  [[nodiscard]] std::uint64_t bits(const char* from) const {
    std::uint64_t word = 0;
    for (std::size_t i = 0; i < bytes; ++i) {
      word = word << 8U | static_cast<unsigned char>(from[is_big_endian ? i : bytes - 1 - i]);
    }
    return word;
  }

  [[nodiscard]] double decode(const char* from) const {
    const std::uint64_t word = bits(from);
    const std::size_t unused = 64 - 8 * bytes;
    if (kind == 'i')
      return static_cast<double>(static_cast<std::int64_t>(word << unused) >> unused);
    if (kind != 'f') return static_cast<double>(word);
    if (bytes == 8) return std::bit_cast<double>(word);
    if (bytes == 4) return std::bit_cast<float>(static_cast<std::uint32_t>(word));
    const auto exponent = static_cast<int>(word >> 10U & 31U);
    if (exponent == 31) return std::numeric_limits<double>::quiet_NaN();
    const auto mantissa = static_cast<double>((word & 1023U) + (exponent > 0 ? 1024 : 0));
    return std::ldexp(word >> 15U != 0 ? -mantissa : mantissa, std::max(exponent, 1) - 25);
  }
};

// The header is a Python dictionary: {'descr': '<f4', 'fortran_order': False, 'shape': (3, 2), }
class NpyHeader {
 public:
  explicit NpyHeader(Input& input, bool may_be_one_vector = false)
      : input_(input), may_be_one_vector_(may_be_one_vector) {
    const std::string start = input.take(8);
    if (start.size() < 8 || !start.starts_with("\x93NUMPY")) input.fail("this is not an .npy file");
    const Encoding length{.kind = 'u', .bytes = start[6] == 1 ? 2U : 4U};
    const std::string size = input.take(length.bytes);
    if (size.size() == length.bytes) text_ = input.take(length.bits(size.data()));
  }

  [[nodiscard]] bool is_by_column() const { return value("fortran_order").starts_with("True"); }

  [[nodiscard]] Cells dimensions() const {
    const std::string_view rest = value("shape");
    const std::string_view tuple = rest.substr(0, rest.find(')'));
    Cells sizes;
    if (tuple.starts_with('(') && tuple.find('"') == tuple.npos)
      sizes.split_loosely(tuple.substr(1), ',');
    return sizes;
  }

  [[nodiscard]] bool has_numbers() const {
    const std::string_view text = value("descr");
    return text.size() > 2 && std::string_view("fiubc").find(text[2]) != text.npos;
  }

  [[nodiscard]] Encoding type() const {
    const std::string_view text = value("descr").substr(0, 5);
    if (text.size() == 5 && text[0] == text[4] &&
        std::string_view("1248").find(text[3]) != text.npos &&
        std::string_view("fiub").find(text[2]) != text.npos && text.substr(2, 2) != "f1") {
      return {text[2], static_cast<std::size_t>(text[3] - '0'), text[1] == '>'};
    }
    if (text.size() > 2 && text[2] == 'c')
      input_.fail(
          "the array holds complex numbers; save its real and imaginary parts side by side");
    input_.fail("the array holds neither floats nor integers; save it with astype('float32')");
  }

  [[nodiscard]] std::pair<std::size_t, std::size_t> shape() const {
    const Cells sizes = dimensions();
    const bool is_one_vector = may_be_one_vector_ && sizes.size() == 1;
    if (sizes.size() != 2 && !is_one_vector) {
      input_.fail(fmt::format("the array has {}, and needs two: a row for each element",
                              engine::counted(sizes.size(), "dimension")));
    }
    const auto size = [&](std::size_t i) {
      return whole_number(sizes[i].substr(0, sizes[i].find('L')));
    };
    const auto rows = is_one_vector ? 1 : size(0);
    const auto columns = size(sizes.size() - 1);
    if (!rows || !columns || *rows >> 40U != 0) input_.fail("the .npy header is damaged");
    if (*columns == 0 || *columns > engine::limits::dimensions) {
      input_.fail(fmt::format("a row must have 1 to {} numbers, and has {}",
                              engine::limits::dimensions, *columns));
    }
    return {*rows, *columns};
  }

 private:
  [[nodiscard]] std::string_view value(std::string_view key) const {
    const std::size_t colon = text_.find(':', text_.find(key));
    if (colon == std::string::npos) input_.fail("the .npy header is damaged");
    return trim(std::string_view(text_).substr(colon + 1));
  }

  const Input& input_;
  bool may_be_one_vector_;
  std::string text_;
};

// Hands each row, or each column of an array that is stored by column, to `take` as raw bytes.
template <class Take>
void read_runs(Input& input, const NpyHeader& header, Take take) {
  const auto [rows, columns] = header.shape();
  const bool by_column = header.is_by_column();
  const std::size_t run_bytes = (by_column ? rows : columns) * header.type().bytes;
  for (std::size_t run = 0; run < (by_column ? columns : rows); ++run) {
    const std::string bytes = input.take(run_bytes);
    if (bytes.size() < run_bytes) {
      input.fail(fmt::format("the file is cut short: it promises {} by {} numbers", rows, columns));
    }
    take(run, bytes);
  }
  if (!input.peek(1).empty()) input.fail("there is more after the array; save one array a file");
}

// Memory is taken only as the rows arrive, whatever the header promises.
Dataset read_as_array(Input& input, const NpyHeader& header, std::size_t memory_bytes) {
  const Encoding encoding = header.type();
  NumberArray array{{},
                    header.shape().first,
                    header.shape().second,
                    encoding.native().value_or(NumberType::float32)};
  const std::size_t size = array.rows * array.columns * engine::size_of(array.type);
  Dataset dataset;
  dataset.is_numbered = true;
  dataset.description = describe_rows(array.rows, array.columns);
  engine::require_memory(
      fmt::format("{}: an array of {}, as its header promises,", input.name(), dataset.description),
      static_cast<double>(size), memory_bytes);
  array.bytes.reserve(size);
  Element widened{.vector = std::vector<float>(array.columns)};
  std::vector<float>& entries = widened.vector;
  read_runs(input, header, [&](std::size_t row, std::string_view bytes) {
    bool is_finite = encoding.native().has_value();
    if (is_finite && array.type != NumberType::int8) {
      Rows{bytes.data(), 1, array.columns, array.type}.read(0, widened);
      is_finite = engine::are_within(entries, -FLT_MAX, FLT_MAX);
    }
    for (std::size_t i = 0; !is_finite && i < entries.size(); ++i) {
      entries[i] = finite_entry(input, encoding.decode(&bytes[i * encoding.bytes]), row, i);
    }
    if (!encoding.native())
      bytes = {reinterpret_cast<const char*>(entries.data()), entries.size() * sizeof(float)};
    array.bytes.resize(array.bytes.size() + bytes.size());
    std::ranges::copy(bytes, array.bytes.end() - std::ssize(bytes));
  });
  dataset.array = std::move(array);
  return dataset;
}

}  // namespace

Dataset read_npy(Input& input, const DataOptions& options) {
  const NpyHeader header(input, options.may_be_one_vector);
  const Encoding type = header.type();
  const bool by_column = header.is_by_column();
  if (options.keeps_array && !by_column && !reads_only_items(options.payload))
    return read_as_array(input, header, options.memory_bytes);
  std::vector<std::vector<float>> rows;
  read_runs(input, header, [&](std::size_t run, std::string_view bytes) {
    const std::size_t length = bytes.size() / type.bytes;
    rows.resize(by_column ? length : run + 1);
    if (!by_column) rows.back().reserve(length);
    for (std::size_t i = 0; i < length; ++i) {
      std::vector<float>& row = rows[by_column ? i : run];
      row.push_back(finite_entry(input, type.decode(&bytes[i * type.bytes]), by_column ? i : run,
                                 row.size()));
    }
  });
  Dataset dataset = dataset_of_rows(std::move(rows));
  if (reads_only_items(options.payload)) take_columns_as_items(dataset);
  return dataset;
}

bool is_npy_matrix(Input& input) {
  const NpyHeader header(input);
  return header.has_numbers() && header.dimensions().size() == 2;
}

std::vector<double> read_npy_numbers(Input& input) {
  const Encoding type = NpyHeader(input).type();
  std::vector<double> numbers;
  for (std::string block; !(block = input.take(std::size_t{1} << 16U)).empty();) {
    for (std::size_t at = 0; at + type.bytes <= block.size(); at += type.bytes)
      numbers.push_back(type.decode(&block[at]));
  }
  return numbers;
}

std::string read_npy_word(Input& input) {
  const NpyHeader header(input);
  std::string word = input.take(64);
  std::erase(word, '\0');
  return word;
}

std::string npy_header(std::size_t rows, std::size_t columns, std::string_view type) {
  constexpr std::size_t length = 118;  // The numbers then begin at 128.
  const std::string text = fmt::format(
      "{{'descr': '{}', 'fortran_order': False, 'shape': ({}, {}), }}", type, rows, columns);
  return std::string("\x93NUMPY\1\0", 8) + static_cast<char>(length) + '\0' +
         fmt::format("{:<{}}\n", text, length - 1);
}

FormatEntry npy_format() {
  return {.format = Format::npy,
          .evidence = Evidence::first_bytes,
          .fits =
              [](Source& source) {
                return source.input.peek(6) == "\x93NUMPY" || source.extension() == ".npy";
              },
          .read = [](Source& source) { return read_npy(source.input, source.options); }};
}

}  // namespace dynsub::formats
