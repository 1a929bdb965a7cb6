# find_package(dynsub) gives dynsub::engine, and dynsub::dynsub too where RocksDB is installed.
# The component `storage` insists on the second, and the component `engine` alone leaves it out.
# dynsub::c is the C library. Asked for alone, as the component `c`, it needs no other package.

include(${CMAKE_CURRENT_LIST_DIR}/dynsub-c-targets.cmake OPTIONAL)
if(TARGET dynsub::c)
  set(dynsub_c_FOUND TRUE)
  if(dynsub_FIND_COMPONENTS STREQUAL "c")
    return()
  endif()
endif()

include(CMakeFindDependencyMacro)
find_dependency(absl)
find_dependency(fmt)
find_dependency(hwy)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/dynsub-engine-targets.cmake)
set(dynsub_engine_FOUND TRUE)

set(dynsub_storage_targets ${CMAKE_CURRENT_LIST_DIR}/dynsub-storage-targets.cmake)
if(EXISTS ${dynsub_storage_targets} AND NOT dynsub_FIND_COMPONENTS STREQUAL "engine")
  find_package(RocksDB QUIET)
  if(RocksDB_FOUND)
    enable_language(C)  # Cap'n Proto's package needs it.
    find_dependency(CapnProto)
    include(${dynsub_storage_targets})
    set(dynsub_storage_FOUND TRUE)
  endif()
endif()

foreach(dynsub_component IN LISTS dynsub_FIND_COMPONENTS)
  if(NOT dynsub_${dynsub_component}_FOUND AND dynsub_FIND_REQUIRED_${dynsub_component})
    set(dynsub_FOUND FALSE)
    set(dynsub_NOT_FOUND_MESSAGE "The component ${dynsub_component} is missing. The components \
are engine, storage and c, and the last two need RocksDB.")
  endif()
endforeach()
