#pragma once

#include <absl/functional/function_ref.h>

#include <cstddef>
#include <string_view>
#include <utility>

#include "engine/base/monitor.h"

namespace dynsub::engine {

/// The positions from `begin` up to `end`, which are piece `number` of some work.
struct Piece {
  std::size_t number = 0;
  std::size_t begin = 0;
  std::size_t end = 0;

  [[nodiscard]] std::size_t size() const { return end - begin; }
};

/// Does long work on several threads, and tells the caller how far it is.
///
/// The work is cut into pieces that do not depend on the number of threads. A caller keeps one
/// result for each piece, and combines them in order. Threads last for one call, so an idle engine
/// has none, and a fork loses none.
class Workers {
 public:
  /// 0 threads is one for each core that the process may use.
  explicit Workers(std::size_t threads, Monitor watching = {})
      : monitor(std::move(watching)), threads_(threads) {}

  [[nodiscard]] static std::size_t pieces(std::size_t count, std::size_t piece_size) {
    return (count + piece_size - 1) / piece_size;
  }

  /// Calls `work` for each piece of the positions below `count`. With a `stage`, progress is told
  /// in those positions; without, the last report is repeated, so that the caller can still stop
  /// the work. The first exception ends it, and passes through.
  void run(std::size_t count, std::size_t piece_size, absl::FunctionRef<void(Piece)> work,
           std::string_view stage = {});

  Monitor monitor;  ///< Only for the thread that owns the work.

 private:
  std::size_t threads_;
};

}  // namespace dynsub::engine
