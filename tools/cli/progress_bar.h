#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace dynsub::cli {

/// "reading [=====     ] 52%  1,200,000 rows/s  0:04 left". Without a share, only count and rate.
[[nodiscard]] std::string progress_line(std::string_view stage, std::string_view unit,
                                        std::uint64_t count, std::optional<double> share,
                                        double seconds);

/// Shows long work on standard error if that is a terminal, and leaves no trace.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  /// Cheap enough to call thousands of times a second. The clock starts again with each stage.
  void show(std::string_view stage, std::string_view unit, std::uint64_t count,
            std::optional<double> share);
  void show_count(std::string_view stage, std::string_view unit, std::uint64_t count,
                  std::uint64_t total);
  /// Shows the stages of the engine's long work, for as long as the bar lasts.
  [[nodiscard]] auto for_stages() {
    return [this](std::string_view stage, std::size_t done, std::size_t total) {
      const bool has_steps = stage == "searching" || stage == "tightening";
      show_count(stage, has_steps ? "steps" : "elements", done, total);
    };
  }

 private:
  using Clock = std::chrono::steady_clock;

  bool is_terminal_;
  std::string stage_;
  Clock::time_point stage_began_;
  Clock::time_point next_drawing_;
};

}  // namespace dynsub::cli
