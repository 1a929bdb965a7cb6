#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <utility>

#include "dynsub/engine.h"

namespace dynsub::engine {

/// The one way to watch long work, and to stop it: its listener may throw. The public callbacks
/// become monitors. Copies are cheap, and share the listener.
///
/// Work *reports* a stage only where stopping leaves the state whole. It may *check* anywhere, so
/// only a listener whose state can be loaded again should hear of that.
class Monitor {
 public:
  Monitor() = default;

  /// These two adapt a callback that hears only of reports, and one that hears of checks too.
  static Monitor of_reports(const StageProgress& progress) {
    if (!progress) return {};
    return Monitor([progress](std::string_view stage, std::size_t done, std::size_t total) {
      if (!stage.empty()) progress(stage, done, total);
    });
  }
  static Monitor of_checks(const std::function<void()>& pulse) {
    return pulse ? Monitor([pulse](auto... /*report*/) { pulse(); }) : Monitor();
  }

  /// One with both listeners.
  [[nodiscard]] Monitor with(const Monitor& other) const {
    if (!*this || !other) return other ? other : *this;
    return Monitor([first = listener_, second = other.listener_](auto... report) {
      (*first)(report...);
      (*second)(report...);
    });
  }
  explicit operator bool() const { return listener_ != nullptr; }

  /// `stage` must be a literal.
  void report(std::string_view stage, std::size_t done, std::size_t total) {
    begin(stage, total);
    report(done);
  }
  void begin(std::string_view stage, std::size_t total) {
    stage_ = stage;
    total_ = total;
  }
  void report(std::size_t done) {
    done_ = done;
    if (listener_) (*listener_)(stage_, done_, total_);
  }
  void report_again() { report(done_); }

  void check() const {
    if (listener_) (*listener_)({}, 0, 0);
  }
  /// Checks once in a few steps, for those that are too short for a check each.
  void count(std::size_t steps = 1) {
    left_ -= static_cast<std::int64_t>(steps);
    if (left_ >= 0) return;
    left_ = listener_ ? period : INT64_MAX;
    check();
  }

 private:
  static constexpr std::int64_t period = 32;

  explicit Monitor(StageProgress listener)
      : listener_(std::make_shared<StageProgress>(std::move(listener))) {}

  std::shared_ptr<const StageProgress> listener_;  // A check has no stage.
  std::string_view stage_;
  std::size_t done_ = 0;
  std::size_t total_ = 0;
  std::int64_t left_ = period;
};

}  // namespace dynsub::engine
