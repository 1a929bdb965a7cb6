#pragma once

#include <string>

#include "dynsub/error.h"
#include "tools/cli/flags.h"
#include "tools/formats/data/dataset.h"

namespace dynsub::cli {

struct DataArguments {
  std::string path;
  formats::DataOptions options;

  /// Whether the path is a folder, other than of Parquet files. Throws `UsageError` if it is, and a
  /// flag says how to read it.
  [[nodiscard]] bool is_store() const;
};

/// DATA, and the flags that say how to read it.
void add_data_flags(Command& command, DataArguments& data, bool takes_store = false);

/// A data file, read whole. It says on standard error what it read.
struct DataFile {
  DataFile(const std::string& path, formats::DataOptions given, Payload payload);

  /// Throws the engine's refusal of an element as an error at its place in the file, with advice.
  [[noreturn]] void fail(const Error& error) const;

  /// A ban that is misspelt, or whose column was not read, would go unnoticed.
  void tell_of_unused_tags(std::span<const std::string> where_not) const;

  std::string name;
  formats::DataOptions options;
  formats::Dataset dataset;
};

using Points = std::vector<std::vector<float>>;

/// The vectors of a second file, which is read like `data` if that is given. `noun` is for them.
[[nodiscard]] Points read_points(const std::string& path, const DataFile* data, const char* noun);

}  // namespace dynsub::cli
