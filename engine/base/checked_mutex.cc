#include "engine/base/checked_mutex.h"

#include <algorithm>

#include "dynsub/error.h"

namespace dynsub::engine {

void CheckedMutex::require_not_held() const {
  const std::thread::id self = std::this_thread::get_id();
  bool is_held = owner_.load(std::memory_order_relaxed) == self;
  if (!is_held && has_sharers_) {
    const std::scoped_lock lock(sharers_mutex_);
    is_held = std::ranges::count(sharers_, self) > 0;
  }
  if (is_held) throw Error(ErrorCode::unusable, "code that a store calls must not call that store");
}

bool CheckedMutex::is_held_elsewhere() {
  if (owner_.load(std::memory_order_relaxed) == std::this_thread::get_id()) return false;
  const std::unique_lock entrance(entrance_, std::try_to_lock);
  const std::unique_lock list(sharers_mutex_, std::try_to_lock);
  return !entrance || !list ||
         std::ranges::count(sharers_, std::this_thread::get_id()) < std::ssize(sharers_);
}

void CheckedMutex::lock() {
  require_not_held();
  entrance_.lock();
  if (has_sharers_) {
    std::unique_lock lock(sharers_mutex_);
    sharer_left_.wait(lock, [&] { return sharers_.empty(); });
  }
  owner_.store(std::this_thread::get_id(), std::memory_order_relaxed);
}

void CheckedMutex::unlock() {
  owner_.store({}, std::memory_order_relaxed);
  entrance_.unlock();
}

void CheckedMutex::lock_shared() {
  require_not_held();
  const std::scoped_lock entrance(entrance_);
  const std::scoped_lock lock(sharers_mutex_);
  sharers_.push_back(std::this_thread::get_id());
  has_sharers_ = true;
}

void CheckedMutex::unlock_shared() {
  const std::scoped_lock lock(sharers_mutex_);
  std::erase(sharers_, std::this_thread::get_id());
  has_sharers_ = !sharers_.empty();
  sharer_left_.notify_all();
}

}  // namespace dynsub::engine
