# The micro-benchmarks, where Google Benchmark is installed.
find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  return()
endif()
find_package(hwy REQUIRED)

add_executable(benchmark_kernels kernels.cc)
dynsub_configure(benchmark_kernels)
target_link_libraries(benchmark_kernels PRIVATE dynsub_engine benchmark::benchmark hwy::hwy)
