#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

#include "dynsub/engine.h"

namespace dynsub::engine {

/// Is called now and then during long work, and may throw to stop it.
using Pulse = std::function<void()>;

/// What the engine may spend. No result depends on it.
struct Resources {
  std::size_t cache_bytes = EngineOptions().cache_bytes;
  std::size_t threads = 0;  ///< 0 is one for each core.
  /// It may stop an update half-way, so it is only for a state that can be loaded again.
  Pulse pulse{};

  void beat() const {
    if (pulse) pulse();
  }

  /// From the options of an engine, a store or `select`.
  template <class Options>
  static Resources of(const Options& options) {
    Resources resources{options.cache_bytes, options.threads};
    if constexpr (requires { options.pulse; }) resources.pulse = options.pulse;
    return resources;
  }
};

/// Makes a pulse of steps that are too short for one each.
class Pacemaker {
 public:
  explicit Pacemaker(const Pulse& pulse) : pulse_(&pulse) {}
  explicit Pacemaker(const Resources& resources) : Pacemaker(resources.pulse) {}

  void count(std::size_t steps = 1) {
    left_ -= static_cast<std::int64_t>(steps);
    if (left_ >= 0) return;
    left_ = *pulse_ ? period : INT64_MAX;
    if (*pulse_) (*pulse_)();
  }

 private:
  static constexpr std::int64_t period = 32;

  const Pulse* pulse_;
  std::int64_t left_ = period;
};

}  // namespace dynsub::engine
