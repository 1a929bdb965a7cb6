#pragma once

#include <stdexcept>
#include <string>

#include "dynsub/c.h"

// The boundary at which exceptions become errors.

namespace dynsub::c {

/// A failure for which the C++ library has no code.
class Failure : public std::runtime_error {
 public:
  Failure(int code, const std::string& message) : std::runtime_error(message), code(code) {}
  int code;
};

/// Throws DYNSUB_INVALID_ARGUMENT.
[[noreturn]] void refuse_argument(const char* name, const char* cause);

/// Call it while an exception is being handled.
[[nodiscard]] const dynsub_error* current_error() noexcept;

template <class Work>
const dynsub_error* attempt(Work work) noexcept {
  try {
    work();
    return nullptr;
  } catch (...) {
    return current_error();
  }
}

/// For work that returns a `std::unique_ptr` to its result, which passes to the caller.
template <class Result, class Work>
const dynsub_error* attempt_into(Result** result, Work work) noexcept {
  return attempt([&] {
    if (result == nullptr) refuse_argument("the place for the result", "is null");
    *result = nullptr;
    *result = work().release();
  });
}

}  // namespace dynsub::c
