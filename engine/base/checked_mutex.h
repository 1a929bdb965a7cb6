#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

namespace dynsub::engine {

/// A shared mutex that throws where a plain one would deadlock: when code that a store calls calls
/// it back. A thread that waits to have it alone keeps new sharers out, so it cannot starve.
class CheckedMutex {
 public:
  void require_not_held() const;
  /// Whether another thread has it at this moment.
  [[nodiscard]] bool is_held_elsewhere();

  void lock();
  void unlock();
  void lock_shared();
  void unlock_shared();

 private:
  std::mutex entrance_;  // The owner keeps it, and a sharer only passes through.
  std::atomic<std::thread::id> owner_;

  mutable std::mutex sharers_mutex_;
  std::condition_variable sharer_left_;
  std::vector<std::thread::id> sharers_;
  std::atomic<bool> has_sharers_ = false;
};

}  // namespace dynsub::engine
