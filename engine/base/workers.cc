#include "engine/base/workers.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace dynsub::engine {
namespace {

std::size_t usable_cores() {
  cpu_set_t cores;
  if (::sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace

void Workers::run(std::size_t count, std::size_t piece_size, absl::FunctionRef<void(Piece)> work,
                  std::string_view stage) {
  const std::size_t total = pieces(count, piece_size);
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> done = 0;
  std::exception_ptr failure;
  std::once_flag has_failed;
  const auto take_pieces = [&](bool is_owner) {
    try {
      for (std::size_t number = next++; number < total; number = next++) {
        const Piece piece{number, number * piece_size, std::min(count, (number + 1) * piece_size)};
        work(piece);
        done += piece.size();
        if (is_owner) stage.empty() ? monitor.report_again() : monitor.report(stage, done, count);
      }
    } catch (...) {
      next = total;
      std::call_once(has_failed, [&] { failure = std::current_exception(); });
    }
  };

  if (threads_ == 0 && total > 1) threads_ = usable_cores();
  std::vector<std::jthread> helpers;
  try {
    while (helpers.size() + 1 < std::min(threads_, total)) helpers.emplace_back(take_pieces, false);
  } catch (const std::system_error&) {
    // The system allows no more threads, and fewer give the same result.
  }
  take_pieces(true);
  helpers.clear();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace dynsub::engine
