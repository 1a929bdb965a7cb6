dynsub_find_package(absl libabsl-dev libabseil)
dynsub_find_package(fmt libfmt-dev fmt)
dynsub_find_package(hwy libhwy-dev libhwy)
find_package(Threads REQUIRED)
dynsub_find_header(DYNSUB_XXHASH_INCLUDE_DIR xxhash.h libxxhash-dev xxhash)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(dynsub_engine STATIC ${sources})
add_library(dynsub::engine ALIAS dynsub_engine)
dynsub_configure(dynsub_engine)
dynsub_compile_together(dynsub_engine)
set_target_properties(dynsub_engine PROPERTIES EXPORT_NAME engine)
# These include themselves, once for each SIMD target.
set_source_files_properties(numeric/byte_products.cc numeric/coins.cc numeric/kernels.cc
  numeric/price_steps.cc numeric/scans.cc numeric/sketch.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(dynsub_engine PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(dynsub_engine SYSTEM PRIVATE ${DYNSUB_XXHASH_INCLUDE_DIR})
target_link_libraries(dynsub_engine PRIVATE absl::flat_hash_map absl::btree absl::function_ref
  fmt::fmt hwy::hwy Threads::Threads)
