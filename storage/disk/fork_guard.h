#pragma once

#include <cstdint>
#include <functional>
#include <mutex>

// A forked child has a copy of every object, but only one of the threads, and it shares the open
// files with its parent. So it must never use or destroy a store that it has inherited.

namespace dynsub::storage {

/// Remembers which process made it.
class OwningProcess {
 public:
  OwningProcess();

  [[nodiscard]] bool is_inherited() const;
  /// Throws `unusable` if it is.
  void require_own() const;

 private:
  std::uint64_t generation_;  // How many forks lie between it and the first that used a store.
};

/// Keeps an object that must be left alone until the process ends.
void abandon(const void* object);

/// Has every guard's `before_fork` called when the process exits too. Call it after whatever those
/// need has been set up, since `exit` undoes things in reverse.
void come_to_rest_at_exit();
/// Whether that has happened.
[[nodiscard]] bool is_exiting();

/// Makes `fork` wait until its owner is at rest. Declare it after all that its two calls use.
class ForkGuard {
 public:
  struct Calls {
    std::function<void()> before_fork{};
    std::function<void()> in_child{};
  };

  explicit ForkGuard(Calls calls);
  ForkGuard(const ForkGuard&) = delete;
  ForkGuard& operator=(const ForkGuard&) = delete;
  ~ForkGuard();

  /// No fork happens while this is held. So the holder must run no user code, and must neither make
  /// nor hold another guard.
  [[nodiscard]] std::unique_lock<std::mutex> hold() const { return std::unique_lock(mutex_); }

 private:
  friend struct ForkHandlers;

  Calls calls_;
  mutable std::mutex mutex_;
};

}  // namespace dynsub::storage
