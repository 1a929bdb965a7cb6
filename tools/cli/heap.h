#pragma once

namespace dynsub::cli {

/// Has the C library's heap grow in large steps, begin with huge pages, and serve all threads. In a
/// short run, page faults are otherwise a tenth of the time. A library must leave such choices to
/// the program.
void tune_heap();

}  // namespace dynsub::cli
