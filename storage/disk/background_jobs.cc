#include "storage/disk/background_jobs.h"

#include <exception>
#include <utility>

namespace dynsub::storage {

void BackgroundJobs::add(std::function<void()> job) {
  const std::scoped_lock lock(mutex_);
  waiting_.push_back(std::move(job));
  start_if_due();
}

void BackgroundJobs::allow(bool is_allowed) {
  const std::scoped_lock lock(mutex_);
  is_allowed_ = is_allowed;
  start_if_due();
}

bool BackgroundJobs::rests_within(std::chrono::milliseconds time) {
  std::unique_lock lock(mutex_);
  return changed_.wait_for(lock, time, [&] { return !is_working_; });
}

void BackgroundJobs::finish() {
  std::unique_lock lock(mutex_);
  const bool was_allowed = std::exchange(is_allowed_, false);
  const std::shared_ptr<std::thread> ending = std::move(thread_);
  lock.unlock();
  if (ending) ending->join();
  work();
  allow(was_allowed);
}

// The caller holds the mutex. The old thread has run its last job, but is not joined here: on its
// way out it takes locks of RocksDB's, which the caller may hold.
void BackgroundJobs::start_if_due() {
  if (!is_allowed_ || is_working_ || waiting_.empty()) return;
  try {
    thread_ = std::make_shared<std::thread>([this, previous = thread_] {
      if (previous) previous->join();
      work();
    });
    is_working_ = true;
  } catch (const std::exception&) {
    // The process may have no more threads, or no memory for one. The jobs wait for `finish`.
  }
}

void BackgroundJobs::work() {
  std::unique_lock lock(mutex_);
  while (!waiting_.empty()) {
    const std::function<void()> job = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    job();
    lock.lock();
  }
  is_working_ = false;
  changed_.notify_all();
}

}  // namespace dynsub::storage
