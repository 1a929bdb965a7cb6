#pragma once

#include <sys/types.h>

#include <cstddef>
#include <string>
#include <string_view>

namespace dynsub::formats {

/// A process that writes a Parquet or Arrow file out as text, a batch at a time.
///
/// Arrow's C++ library is several times the size of this tool, and most of its users have pyarrow.
/// So the work is done by `dynsub._arrow`, in the Python that the variable DYNSUB_PYTHON names. The
/// command that pip installs sets that.
class ArrowChild {
 public:
  static constexpr std::size_t magic_bytes = 6;
  /// Whether a file that begins so can be read in this way.
  [[nodiscard]] static bool takes(std::string_view start);

  /// The child reads `file`, which is open. Throws `std::system_error` if it cannot be started.
  explicit ArrowChild(int file);
  ArrowChild(const ArrowChild&) = delete;
  ArrowChild& operator=(const ArrowChild&) = delete;
  ~ArrowChild();

  /// The pipe that has the text.
  [[nodiscard]] int output() const { return output_; }
  /// How many of the first columns are the index of a data frame.
  [[nodiscard]] std::size_t index_columns() const { return index_columns_; }
  /// Call it once the text has ended. Returns why the text is not whole, or nothing.
  [[nodiscard]] std::string complaint();

 private:
  void wait();

  pid_t process_ = -1;
  int output_ = -1;
  int errors_ = -1;
  int status_ = 0;
  unsigned char index_columns_ = 0;
};

}  // namespace dynsub::formats
