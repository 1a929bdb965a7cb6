#include "tools/python/gil.h"

#include <unistd.h>

namespace dynsub::python {

// The end of a thread is the one way to unwind that C++ does not count as an exception.
SleepIfEnded::~SleepIfEnded() {
  while (!has_returned_ && std::uncaught_exceptions() == exceptions_) ::pause();
}

}  // namespace dynsub::python
