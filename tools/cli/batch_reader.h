#pragma once

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "tools/cli/resume.h"
#include "tools/formats/update_log.h"

namespace dynsub::cli {

/// Updates that were read together. It keeps their memory from one use to the next.
struct ReadBatch {
  Batch updates;  ///< While it is being filled, only the first `size` count.
  std::vector<std::uint64_t> lines;
  std::size_t size = 0;
  std::size_t bytes = 0;       ///< Of their lines,
  std::size_t bytes_held = 0;  ///< and of all that it held before.
  ReplayMark mark;             ///< After these.
  std::optional<double> share_read;
};

/// Reads a log in a thread of its own, a few batches ahead of the one that applies it. A batch ends
/// early when the input is slow.
class BatchReader {
 public:
  struct Rules {
    /// Whether a batch of this size ends here, after so many updates in all.
    std::function<bool(std::size_t size, std::uint64_t total)> is_complete;
    /// The mark to go on from, if marks are wanted.
    std::optional<ReplayMark> mark;
    /// Updates that have been read already, and come first.
    std::deque<ReadUpdate> ahead;
  };

  /// From here on, only this object may use the first three.
  BatchReader(formats::Input& input, formats::Lines& lines, formats::UpdateReader& reader,
              Rules rules);
  BatchReader(const BatchReader&) = delete;
  BatchReader& operator=(const BatchReader&) = delete;
  ~BatchReader();

  /// Trades a used batch for the next one. Returns false at the end. What stopped the reading, a
  /// bad line or Ctrl-C, is thrown once all that came before it has been given out.
  bool next(ReadBatch& batch);

 private:
  void read_all();
  void read_one();
  void hand_over();
  [[nodiscard]] bool has_half_the_room() const;

  formats::Input& input_;
  formats::Lines& lines_;
  formats::UpdateReader& reader_;
  Rules rules_;
  ReadBatch filling_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<ReadBatch> ready_;
  std::size_t ready_updates_ = 0;
  std::size_t ready_bytes_ = 0;
  std::vector<ReadBatch> spare_;
  std::exception_ptr failure_;
  bool has_ended_ = false;
  bool is_unwanted_ = false;
  std::thread thread_;
};

}  // namespace dynsub::cli
