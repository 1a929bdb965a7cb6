#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

namespace dynsub::storage {

/// Runs jobs in order, on a thread that exists only while there are some. RocksDB's own pools of
/// threads are shared by the whole process, and a forked child would wait for them for ever.
///
/// Any thread may add a job. The other calls are for one thread at a time.
class BackgroundJobs {
 public:
  BackgroundJobs() = default;
  BackgroundJobs(const BackgroundJobs&) = delete;
  BackgroundJobs& operator=(const BackgroundJobs&) = delete;
  ~BackgroundJobs() { finish(); }

  void add(std::function<void()> job);

  /// Jobs wait until the first call of this with true.
  void allow(bool is_allowed);
  /// Waits at most so long for the thread to run out of work, and returns whether it has.
  [[nodiscard]] bool rests_within(std::chrono::milliseconds time);
  /// Waits until the thread is gone, and runs the jobs that are left, allowed or not.
  void finish();

 private:
  void start_if_due();
  void work();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::function<void()>> waiting_;
  bool is_allowed_ = false;
  bool is_working_ = false;
  std::shared_ptr<std::thread> thread_;
};

}  // namespace dynsub::storage
