#include "storage/disk/fork_guard.h"

#include <pthread.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <new>
#include <thread>
#include <utility>
#include <vector>

#include "dynsub/error.h"

namespace dynsub::storage {

// A fork is an event of the whole process, so this is the library's one piece of global state. It
// is never destroyed, since a host may close a store in a static destructor of its own.
struct ForkHandlers {
  static ForkHandlers& get() {
    static ForkHandlers* const handlers = [] {
      if (::pthread_atfork(before_fork, in_parent, in_child) != 0) throw std::bad_alloc();
      return new ForkHandlers;
    }();
    return *handlers;
  }

  static void before_fork() noexcept {
    get().mutex.lock();
    for (ForkGuard* guard : get().guards) {
      guard->mutex_.lock();
      if (guard->calls_.before_fork) guard->calls_.before_fork();
    }
  }

  static void in_parent() noexcept {
    for (ForkGuard* guard : get().guards) guard->mutex_.unlock();
    get().mutex.unlock();
  }

  static void in_child() noexcept {
    ++get().generation;
    for (ForkGuard* guard : get().guards) {
      if (guard->calls_.in_child) guard->calls_.in_child();
      guard->mutex_.unlock();
    }
    get().guards.clear();
    get().mutex.unlock();
  }

  // A signal handler may have called `exit` within a guard, so this does not wait for ever.
  static void at_exit() noexcept {
    const auto lock_soon = [](std::mutex& wanted) {
      std::unique_lock lock(wanted, std::try_to_lock);
      for (int tries = 0; !lock && tries < 2000; ++tries) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        static_cast<void>(lock.try_lock());
      }
      return lock;
    };
    get().is_exiting = true;
    const auto all = lock_soon(get().mutex);
    for (std::size_t i = 0; all && i < get().guards.size(); ++i) {
      ForkGuard& guard = *get().guards[i];
      if (const auto one = lock_soon(guard.mutex_); one && guard.calls_.before_fork)
        guard.calls_.before_fork();
    }
  }

  std::atomic<bool> rests_at_exit = false;
  std::atomic<bool> is_exiting = false;
  std::atomic<std::uint64_t> generation = 0;
  std::mutex mutex;
  std::vector<ForkGuard*> guards;

  // Still reachable, so that no leak checker complains. It needs no lock, since a guard may be
  // held.
  struct Kept {
    const void* object;
    Kept* next;
  };
  std::atomic<Kept*> abandoned = nullptr;
};

OwningProcess::OwningProcess() : generation_(ForkHandlers::get().generation) {}

bool OwningProcess::is_inherited() const { return generation_ != ForkHandlers::get().generation; }

void OwningProcess::require_own() const {
  if (!is_inherited()) return;
  throw Error(ErrorCode::unusable,
              "the store was opened before this process was forked; open it again in this process");
}

void come_to_rest_at_exit() {
  if (!ForkHandlers::get().rests_at_exit.exchange(true)) std::atexit(ForkHandlers::at_exit);
}

bool is_exiting() { return ForkHandlers::get().is_exiting; }

void abandon(const void* object) {
  auto* kept = new ForkHandlers::Kept{object, ForkHandlers::get().abandoned};
  while (!ForkHandlers::get().abandoned.compare_exchange_weak(kept->next, kept)) {
  }
}

ForkGuard::ForkGuard(Calls calls) : calls_(std::move(calls)) {
  const std::scoped_lock lock(ForkHandlers::get().mutex);
  ForkHandlers::get().guards.push_back(this);
}

ForkGuard::~ForkGuard() {
  const std::scoped_lock lock(ForkHandlers::get().mutex);
  std::erase(ForkHandlers::get().guards, this);
}

}  // namespace dynsub::storage
