// The kinds of file that people bring and that are not read, with the way on from each.

#include <fmt/format.h>

#include <array>

#include "tools/formats/data/readers.h"

namespace dynsub::formats {

void refuse_foreign(Source& source) {
  struct Kind {
    std::string_view magic;
    std::string_view name;
    std::string_view loader;
    bool is_arrow = false;
  };
  using namespace std::string_view_literals;
  constexpr std::string_view pickle = "pickle.load, if you trust its source";
  constexpr std::string_view with_extra =
      ". The command that pip install 'dynsub[arrow]' gives reads it, if it is a plain file and "
      "not gzipped or piped";
  constexpr std::array kinds{
      Kind{"PAR1", "a Parquet file", "pandas.read_parquet", true},
      Kind{"ARROW1", "an Arrow file", "pandas.read_feather", true},
      Kind{"FEA1", "an Arrow file", "pandas.read_feather"},
      Kind{"\xFF\xFF\xFF\xFF", "an Arrow stream", "pyarrow.ipc.open_stream", true},
      Kind{"\x89HDF", "an HDF5 file", "h5py or pandas.read_hdf"},
      Kind{"\xD0\xCF\x11\xE0", "an Excel workbook", "pandas.read_excel"},
      Kind{"SQLite format 3\0"sv, "an SQLite database", "pandas.read_sql"},
      Kind{"MATLAB 5.0", "a MATLAB file", "scipy.io.loadmat"},
      Kind{"\x80\x02", "a pickle", pickle},
      Kind{"\x80\x03", "a pickle", pickle},
      Kind{"\x80\x04", "a pickle", pickle},
      Kind{"\x80\x05", "a pickle", pickle}};
  for (const Kind& kind : kinds) {
    if (source.input.peek(kind.magic.size()) != kind.magic) continue;
    source.input.fail(
        fmt::format("this is {}; load it in Python with {}, and call dynsub.select there or save "
                    "it as CSV or .npy{}",
                    kind.name, kind.loader, kind.is_arrow ? with_extra : ""));
  }
  if (source.extension() == ".ivecs" || source.extension() == ".bvecs") {
    source.input.fail("of that family only .fvecs is read; save the data as .npy");
  }
}

}  // namespace dynsub::formats
