#pragma once

namespace dynsub::cli {

/// The whole tool. Returns the exit status.
int run(int argc, const char* const* argv);

}  // namespace dynsub::cli
