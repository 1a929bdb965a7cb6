#include "tools/c/errors.h"

#include <cstdint>
#include <new>
#include <string_view>
#include <utility>

#include "dynsub/error.h"

namespace dynsub::c {
namespace {

struct OwnedError : dynsub_error {
  OwnedError(int code, std::string own, std::size_t position = SIZE_MAX) : text(std::move(own)) {
    static_cast<dynsub_error&>(*this) = {code, {text.c_str(), text.size()}, position};
  }
  std::string text;
};

// Reporting this one needs no memory.
constexpr std::string_view no_memory_text = "out of memory";
constexpr dynsub_error no_memory{
    DYNSUB_OUT_OF_MEMORY, {no_memory_text.data(), no_memory_text.size()}, SIZE_MAX};

int code_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::invalid_problem:
      return DYNSUB_INVALID_PROBLEM;
    case ErrorCode::invalid_update:
      return DYNSUB_INVALID_UPDATE;
    case ErrorCode::different_problem:
      return DYNSUB_DIFFERENT_PROBLEM;
    case ErrorCode::not_a_store:
      return DYNSUB_NOT_A_STORE;
    case ErrorCode::newer_format:
      return DYNSUB_NEWER_FORMAT;
    case ErrorCode::store_in_use:
      return DYNSUB_STORE_IN_USE;
    case ErrorCode::damaged:
      return DYNSUB_DAMAGED;
    case ErrorCode::io:
      return DYNSUB_IO;
    case ErrorCode::unusable:
      return DYNSUB_UNUSABLE;
    case ErrorCode::no_history:
      return DYNSUB_NO_HISTORY;
    case ErrorCode::out_of_memory:
      return DYNSUB_OUT_OF_MEMORY;
    case ErrorCode::user_code:
      break;  // C has no custom objectives.
  }
  return DYNSUB_INTERNAL;
}

const dynsub_error* describe_current_error() {
  try {
    throw;
  } catch (const Error& error) {
    return new OwnedError(code_of(error.code()), error.what(), error.position().value_or(SIZE_MAX));
  } catch (const Failure& failure) {
    return new OwnedError(failure.code, failure.what());
  } catch (const std::bad_alloc&) {
    return &no_memory;
  } catch (const std::length_error&) {
    return new OwnedError(DYNSUB_INVALID_ARGUMENT, "a length is more than memory can hold");
  } catch (const std::exception& error) {
    return new OwnedError(DYNSUB_INTERNAL, error.what());
  } catch (...) {
    return new OwnedError(DYNSUB_INTERNAL, "an exception of an unknown type");
  }
}

}  // namespace

void refuse_argument(const char* name, const char* cause) {
  throw Failure(DYNSUB_INVALID_ARGUMENT, std::string(name) + ' ' + cause);
}

const dynsub_error* current_error() noexcept {
  try {
    return describe_current_error();
  } catch (...) {
    return &no_memory;
  }
}

}  // namespace dynsub::c

void dynsub_error_free(const dynsub_error* error) {
  if (error != &dynsub::c::no_memory) delete static_cast<const dynsub::c::OwnedError*>(error);
}
