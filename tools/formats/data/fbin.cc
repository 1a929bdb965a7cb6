// The .fbin of the Big ANN benchmarks, and its kin: the numbers of rows and columns as
// little-endian words, and then the rows. That is an .npy file with a shorter header.

#include <array>
#include <cstring>

#include "tools/formats/data/npy.h"
#include "tools/formats/data/readers.h"

namespace dynsub::formats {
namespace {

// As NumPy names it.
std::string_view number_type_of(const std::string& extension) {
  if (extension == ".fbin") return "<f4";
  if (extension == ".f16bin") return "<f2";
  if (extension == ".u8bin") return "|u1";
  return extension == ".i8bin" ? "|i1" : "";
}

Dataset read_fbin(Source& source) {
  std::array<std::uint32_t, 2> shape{};
  const std::string start = source.input.take(sizeof shape);
  if (start.size() < sizeof shape) source.input.fail("the file is cut short in its header");
  std::memcpy(shape.data(), start.data(), sizeof shape);
  const std::string_view type = number_type_of(source.extension());
  std::string header = npy_header(shape[0], shape[1], type.empty() ? "<f4" : type);
  Input as_npy(source.input.name(), [&](char* out, std::size_t most) {
    const std::size_t count = header.copy(out, most);
    header.erase(0, count);
    return count > 0 ? count : source.input.read(out, most);
  });
  return read_npy(as_npy, source.options);
}

}  // namespace

FormatEntry fbin_format() {
  return {.format = Format::fbin,
          .evidence = Evidence::first_bytes,
          .fits = [](Source& source) { return !number_type_of(source.extension()).empty(); },
          .read = read_fbin};
}

}  // namespace dynsub::formats
