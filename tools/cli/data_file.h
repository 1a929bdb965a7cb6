#pragma once

#include <string>
#include <string_view>

#include "dynsub/error.h"
#include "tools/formats/data/dataset.h"

namespace dynsub::cli {

/// A data file, read whole. It says on standard error what it read.
struct DataFile {
  /// `objective` may be empty.
  DataFile(const std::string& path, formats::DataOptions given, std::string_view objective);

  /// Throws the engine's refusal of an element as an error at its place in the file, with advice.
  [[noreturn]] void fail(const Error& error) const;

  std::string name;
  formats::DataOptions options;
  formats::Dataset dataset;
};

}  // namespace dynsub::cli
