#pragma once

namespace dynsub::cli {

/// Has the C library's heap grow in large steps, and begin with huge pages. In a short run, page
/// faults are otherwise a tenth of the time. A library must leave such choices to the program.
void tune_heap();

}  // namespace dynsub::cli
