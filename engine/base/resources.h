#pragma once

#include <cstddef>

#include "engine/base/monitor.h"

namespace dynsub::engine {

/// What the engine may spend, and who watches it. No result depends on these.
struct Resources {
  std::size_t cache_bytes = EngineOptions().cache_bytes;
  std::size_t threads = 0;  ///< 0 is one for each core.
  Monitor monitor{};

  /// From the options of an engine, a store or `select`.
  template <class Options>
  static Resources of(const Options& options) {
    Resources resources{options.cache_bytes, options.threads};
    if constexpr (requires { options.pulse; })
      resources.monitor = Monitor::of_checks(options.pulse);
    if constexpr (requires { options.progress; })
      resources.monitor = Monitor::of_reports(options.progress);
    return resources;
  }
};

}  // namespace dynsub::engine
