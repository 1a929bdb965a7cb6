#include "storage/disk/stoppable.h"

#include <chrono>
#include <future>
#include <system_error>

namespace dynsub::storage {

std::exception_ptr run_stoppably(const engine::Monitor& monitor,
                                 const std::function<void(const std::stop_token&)>& work) {
  std::stop_source stopper;
  std::future<void> running;
  try {
    if (monitor) running = std::async(std::launch::async, work, stopper.get_token());
  } catch (const std::system_error&) {
    // The process may have no more threads, and then the work runs to its end.
  }
  if (!running.valid()) {
    work(stopper.get_token());
    return nullptr;
  }
  std::exception_ptr stopped_by;
  try {
    do {
      monitor.check();
    } while (running.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready);
  } catch (...) {
    stopped_by = std::current_exception();
    stopper.request_stop();
  }
  running.get();
  return stopped_by;
}

}  // namespace dynsub::storage
