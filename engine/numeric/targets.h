#pragma once

// Include this before Highway, in each file that is compiled for every SIMD target.

// Their registers have no size that the compiler knows, so they cannot be kept in an array.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
