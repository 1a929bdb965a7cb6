#pragma once

#include <dlfcn.h>

#include <stdexcept>
#include <string>

namespace dynsub::cli {

/// A function of a shared library that is loaded only now, because most commands do without it.
/// See tools/cmake/quick_start.cmake.
template <class Function>
Function* load_late(const char* library, const char* symbol) {
  void* const loaded = ::dlopen(library, RTLD_LAZY);
  void* const function = loaded == nullptr ? nullptr : ::dlsym(loaded, symbol);
  if (function == nullptr) {
    const char* const cause = ::dlerror();
    throw std::runtime_error(std::string("cannot load a library: ") +
                             (cause != nullptr ? cause : library));
  }
  return reinterpret_cast<Function*>(function);
}

}  // namespace dynsub::cli
