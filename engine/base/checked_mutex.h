#pragma once

#include <atomic>
#include <mutex>
#include <thread>

#include "dynsub/error.h"

namespace dynsub::engine {

/// A mutex that throws where a plain one would deadlock: when code that a store calls calls it
/// back.
class CheckedMutex {
 public:
  void require_not_held() const {
    if (owner_.load(std::memory_order_relaxed) != std::this_thread::get_id()) return;
    throw Error(ErrorCode::unusable, "code that a store calls must not call that store");
  }

  /// Whether another thread has it at this moment.
  [[nodiscard]] bool is_held_elsewhere() {
    return owner_.load(std::memory_order_relaxed) != std::this_thread::get_id() &&
           !std::unique_lock(mutex_, std::try_to_lock);
  }

  void lock() {
    require_not_held();
    mutex_.lock();
    owner_.store(std::this_thread::get_id(), std::memory_order_relaxed);
  }

  void unlock() {
    owner_.store({}, std::memory_order_relaxed);
    mutex_.unlock();
  }

 private:
  std::mutex mutex_;
  std::atomic<std::thread::id> owner_;
};

}  // namespace dynsub::engine
