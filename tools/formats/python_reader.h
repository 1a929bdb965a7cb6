#pragma once

#include <sys/types.h>

#include <cstddef>
#include <string>
#include <vector>

namespace dynsub::formats {

/// What a file's own format said of it, beyond what fits into the form that it was converted to.
struct Conversion {
  std::size_t index_columns = 0;            ///< So many first columns are a data frame's index.
  std::vector<std::size_t> text_columns{};  ///< Whatever their cells look like.
  /// After one line of names, each line is a row, even a blank one.
  bool has_only_rows = false;
  std::vector<std::string> notes{};
};

/// A process that reads a file with the library that owns its format, and writes it out in a form
/// that the tool reads: CSV, JSON Lines or .npy.
///
/// Those libraries are many times the size of this tool, and its users have them in Python. So the
/// work is done by `dynsub._files`, in the Python that the variable DYNSUB_PYTHON names. The
/// command that pip installs sets that.
class PythonReader {
 public:
  [[nodiscard]] static bool is_available();

  /// The child reads `file`, which is open. The first argument is the name of its format. Throws
  /// `std::system_error` if it cannot be started.
  PythonReader(int file, std::vector<std::string> arguments);
  PythonReader(const PythonReader&) = delete;
  PythonReader& operator=(const PythonReader&) = delete;
  ~PythonReader();

  /// The pipe that has what it writes.
  [[nodiscard]] int output() const { return output_; }
  /// Call it once, before the rest of the output is read.
  [[nodiscard]] Conversion read_preface() const;
  /// Call it once the output has ended. Returns why that is not whole, or nothing.
  [[nodiscard]] std::string complaint();

 private:
  void wait();

  pid_t process_ = -1;
  int output_ = -1;
  int errors_ = -1;
  int status_ = 0;
};

}  // namespace dynsub::formats
