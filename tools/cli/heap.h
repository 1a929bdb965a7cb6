#pragma once

namespace dynsub::cli {

/// Has the C library's heap grow in large steps, and begin with huge pages. In a short run, page
/// faults are otherwise a tenth of the time. A library must leave such choices to the program.
void tune_heap();

/// Has later threads use that heap too, and not one each. That saves faults and memory, but many
/// workers would wait for its lock.
void share_heap();

}  // namespace dynsub::cli
