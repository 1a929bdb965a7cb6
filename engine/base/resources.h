#pragma once

#include <cstddef>

#include "dynsub/engine.h"

namespace dynsub::engine {

/// What the engine may spend. No result depends on it.
struct Resources {
  std::size_t cache_bytes = EngineOptions().cache_bytes;
  std::size_t threads = 0;  ///< 0 is one for each core.

  /// From the options of an engine, a store or `select`.
  template <class Options>
  static Resources of(const Options& options) {
    return {options.cache_bytes, options.threads};
  }
};

}  // namespace dynsub::engine
