#pragma once

// The C library's exp and log give different last bits on processors with and without fused
// multiply-add, even in one binary. These use only operations that IEEE 754 rounds one way, and are
// within four units in the last place.

namespace dynsub::engine {

/// For x ≤ 0.
[[nodiscard]] double portable_exp(double x);
/// For finite x > 0.
[[nodiscard]] double portable_log(double x);
/// ln(1 + x), for finite x ≥ 0.
[[nodiscard]] double portable_log1p(double x);

}  // namespace dynsub::engine
