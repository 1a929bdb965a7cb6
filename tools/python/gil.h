#pragma once

#include <exception>
#include <type_traits>

#include "tools/python/binding.h"

// Giving up and taking the GIL in a way that is safe while the interpreter exits.
//
// Before version 3.14, Python ends a daemon thread that then wants the GIL, by unwinding its stack.
// That would run destructors without the GIL, and abort the process at the first `noexcept`. So the
// thread is put to sleep for good instead, as later versions do themselves. Python code lets go of
// the GIL at any time, so a call of it needs the same care.

namespace dynsub::python {

/// Stops the unwinding of a thread that Python ends. An exception passes.
class SleepIfEnded {
 public:
  SleepIfEnded() = default;
  SleepIfEnded(const SleepIfEnded&) = delete;
  SleepIfEnded& operator=(const SleepIfEnded&) = delete;
  ~SleepIfEnded();

  void note_return() { has_returned_ = true; }

 private:
  int exceptions_ = std::uncaught_exceptions();
  bool has_returned_ = false;
};

/// Runs work that may wait for the GIL, or that calls Python code. It is not inlined, since within
/// a `noexcept` caller the compiler may leave the destructor out.
template <class Work>
[[gnu::noinline]] auto in_python(Work work) {
  SleepIfEnded guard;
  if constexpr (std::is_void_v<decltype(work())>) {
    work();
    guard.note_return();
  } else {
    auto result = work();
    guard.note_return();
    return result;
  }
}

class GilReleased {
 public:
  GilReleased() : state_(PyEval_SaveThread()) {}
  GilReleased(const GilReleased&) = delete;
  GilReleased& operator=(const GilReleased&) = delete;
  ~GilReleased() {
    in_python([this] { PyEval_RestoreThread(state_); });
  }

 private:
  PyThreadState* state_;
};

/// Runs `work` with the GIL, from a thread that may or may not have it.
template <class Work>
auto with_gil(Work work) {
  struct Held {
    PyGILState_STATE state = in_python(PyGILState_Ensure);
    ~Held() { PyGILState_Release(state); }
  } const held;
  return in_python(work);
}

}  // namespace dynsub::python
