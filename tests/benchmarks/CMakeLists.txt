# The micro-benchmarks, where Google Benchmark is installed.
find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  return()
endif()
find_package(hwy REQUIRED)

# The kernels are compiled again, or the compiler would turn their scalar path into SIMD too.
option(DYNSUB_BENCH_AUTOVECTORIZE "Let it do that in the benchmark, as it does in the library" OFF)
add_executable(benchmark_kernels kernels.cc ${PROJECT_SOURCE_DIR}/engine/numeric/kernels.cc
  ${PROJECT_SOURCE_DIR}/engine/numeric/byte_products.cc)
set_target_properties(benchmark_kernels PROPERTIES UNITY_BUILD OFF)
if(NOT DYNSUB_BENCH_AUTOVECTORIZE)
  target_compile_options(benchmark_kernels PRIVATE -fno-tree-vectorize -fno-tree-slp-vectorize)
endif()
dynsub_configure(benchmark_kernels)
target_link_libraries(benchmark_kernels PRIVATE benchmark::benchmark hwy::hwy)

add_executable(benchmark_insert insert.cc)
dynsub_configure(benchmark_insert)
target_link_libraries(benchmark_insert PRIVATE dynsub benchmark::benchmark RocksDB::rocksdb-shared)

add_executable(benchmark_c c_batch.cc)
dynsub_configure(benchmark_c)
target_link_libraries(benchmark_c PRIVATE dynsub_engine dynsub_c benchmark::benchmark)

add_executable(benchmark_pauses pauses.cc)
dynsub_configure(benchmark_pauses)
target_link_libraries(benchmark_pauses PRIVATE dynsub)
