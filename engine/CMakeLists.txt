find_package(absl REQUIRED)
find_package(fmt REQUIRED)
find_path(DYNSUB_XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(dynsub_engine STATIC ${sources})
add_library(dynsub::engine ALIAS dynsub_engine)
dynsub_configure(dynsub_engine)
target_include_directories(dynsub_engine PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_include_directories(dynsub_engine SYSTEM PRIVATE ${DYNSUB_XXHASH_INCLUDE_DIR})
target_link_libraries(dynsub_engine PRIVATE absl::flat_hash_map absl::btree fmt::fmt)
