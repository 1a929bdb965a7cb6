#pragma once

#include <exception>
#include <functional>
#include <stop_token>

#include "engine/base/resources.h"

namespace dynsub::storage {

/// For work that cannot check the monitor itself, since it stays within RocksDB. It runs on another
/// thread while this one checks it. If that throws, the work is asked to stop and is waited
/// for, and the exception is returned. An exception from the work passes through.
[[nodiscard]] std::exception_ptr run_stoppably(
    const engine::Monitor& monitor, const std::function<void(const std::stop_token&)>& work);

}  // namespace dynsub::storage
