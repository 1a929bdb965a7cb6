#pragma once

#include <unistd.h>

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <shared_mutex>

#include "dynsub/store.h"
#include "engine/base/checked_mutex.h"
#include "tools/python/user_code.h"
#include "tools/python/watching.h"

// An engine and a store as Python's threads share them. No call into them holds the GIL: a Python
// objective needs it, and may be running in another thread that has the lock. The members here are
// used only with the GIL.

namespace dynsub::python {

/// For the batches of `insert_many`.
[[nodiscard]] nb::object new_reader();

class SharedEngine {
 public:
  using Target = Engine;

  SharedEngine(const Problem& problem, bool strict, std::size_t cache_bytes, std::size_t threads);
  SharedEngine(const SharedEngine&) = delete;
  SharedEngine& operator=(const SharedEngine&) = delete;
  ~SharedEngine();

  [[nodiscard]] const Problem& code() const { return engine_->problem(); }

  template <class Use>
  auto use(Use call) {
    require_whole();
    const GilReleased released;
    const std::scoped_lock lock(mutex_);
    return std::invoke(call, *engine_);
  }

  /// For `select` and `rerank` with no user code, which threads may be in together.
  template <class Use>
  auto ask(Use call) {
    require_whole();
    const GilReleased released;
    const std::shared_lock lock(mutex_);
    return std::invoke(call, *engine_);
  }

  nb::object reader = new_reader();

 private:
  [[nodiscard]] bool is_whole();
  void require_whole();

  std::unique_ptr<Engine> engine_;
  engine::CheckedMutex mutex_;
  pid_t process_ = ::getpid();  // In which it is known to be whole.
};

class SharedStore {
 public:
  using Target = Store;

  /// `open` is given the problem, if there is one, and the options with their callbacks.
  template <class Open>
  SharedStore(const std::optional<Problem>& problem, StoreOptions options, Open open)
      : compresses(options.compress), code_(with_own_code(problem.value_or(Problem()))) {
    options.pulse = LongCall::pulse;
    options.warn = warn;
    const LongCall call;
    in_use_ = store_ = std::make_shared<Store>(open(problem ? &code_ : nullptr, options));
  }

  [[nodiscard]] const Problem& code() const { return code_; }

  template <class Use>
  auto use(Use call) {
    const std::shared_ptr<Store> store = store_;
    if (!store) throw Error(ErrorCode::unusable, "the store is closed");
    const LongCall long_call(this);
    return std::invoke(call, *store);
  }

  template <class Use>
  auto ask(Use call) {
    return use(call);  // The store has its own lock.
  }

  /// Refuses new calls at once, and waits for those that other threads have under way. Where it
  /// cannot wait, as within a call, the store is closed when the last call ends.
  void close();

  bool compresses;
  nb::object reader = new_reader();

 private:
  Problem code_;
  std::shared_ptr<Store> store_;  // Null once `close` has begun. Each call holds a copy.
  std::weak_ptr<Store> in_use_;
  pid_t process_ = ::getpid();
};

}  // namespace dynsub::python
