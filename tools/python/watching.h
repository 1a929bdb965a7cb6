#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "tools/cli/progress_bar.h"
#include "tools/python/gil.h"

// Ctrl-C, progress and warnings during a long call.

namespace dynsub::python {

/// Raises what a signal's handler raises. It needs the GIL.
void check_signals();

/// Is a `Warn` that gives a `UserWarning`, and raises that if the filters say so.
void warn(const std::string& message, std::size_t position);

/// Gives the GIL up for a call into the library, during which `pulse` looks for signals.
class LongCall {
 public:
  /// `target` is the object that is called, if any.
  explicit LongCall(const void* target = nullptr);
  LongCall(const LongCall&) = delete;
  LongCall& operator=(const LongCall&) = delete;
  ~LongCall();

  /// It does nothing outside such a call, as in a destructor, or while the call is young.
  static void pulse();
  /// Whether this thread is within a call of that object.
  [[nodiscard]] static bool is_within(const void* target);

 private:
  const void* target_;
  LongCall* outer_;
  std::optional<std::chrono::steady_clock::time_point> next_look_;
  GilReleased released_;
};

using ProgressArgument =
    std::variant<bool, nb::typed<nb::callable, void(std::string, std::size_t, std::size_t)>>;

/// Shows a call's progress, and lets Ctrl-C stop it. Make it with the GIL, and call it without.
class Watcher {
 public:
  explicit Watcher(const ProgressArgument& progress);
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;
  ~Watcher();

  void operator()(std::string_view stage, std::size_t done, std::size_t total);

 private:
  nb::object listener_;
  bool is_in_notebook_ = false;
  std::optional<cli::ProgressBar> bar_;
  std::chrono::steady_clock::time_point next_look_;
};

}  // namespace dynsub::python
