#include "tools/python/shared.h"

#include <chrono>
#include <thread>
#include <tuple>
#include <utility>

namespace dynsub::python {

nb::object new_reader() {
  return in_python(
      [] { return nb::module_::import_("dynsub._batch_reader").attr("BatchReader")(); });
}

SharedEngine::SharedEngine(const Problem& problem, bool strict, std::size_t cache_bytes,
                           std::size_t threads)
    : engine_(std::make_unique<Engine>(with_own_code(problem),
                                       EngineOptions{strict, cache_bytes, threads, warn})) {}

// Half of an update cannot even be destroyed.
SharedEngine::~SharedEngine() {
  if (!is_whole()) std::ignore = engine_.release();
}

// A fork leaves the other threads behind, so a lock that one of them had is never given back.
bool SharedEngine::is_whole() {
  const pid_t process = ::getpid();
  if (process != process_ && !mutex_.is_held_elsewhere()) process_ = process;
  return process == process_;
}

void SharedEngine::require_whole() {
  if (is_whole()) return;
  throw Error(ErrorCode::unusable,
              "another thread was using the engine when this process was forked; make a new one");
}

// Looking again and again lets Ctrl-C through, and needs no lock that a fork could strand.
void SharedStore::close() {
  const std::shared_ptr<Store> store = std::move(store_);
  const auto is_called = [&] { return in_use_.use_count() > (store ? 1 : 0); };
  // The other calls never end in a forked child, or once the interpreter is exiting.
  const auto can_wait = [&] {
    return !LongCall::is_within(this) && ::getpid() == process_ && Py_IsInitialized() != 0;
  };
  for (; is_called() && can_wait(); check_signals()) {
    const GilReleased released;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  if (!store || is_called()) return;
  const LongCall call(this);
  store->close();
}

}  // namespace dynsub::python
