cmake_minimum_required(VERSION 3.21)
# Cap'n Proto's package needs the C language too.
project(dynsub VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Fully dynamic submodular maximization that survives a crash")

# A project that embeds dynsub on a machine without RocksDB gets the engine alone.
find_package(RocksDB QUIET)
set(wants_storage OFF)
if(PROJECT_IS_TOP_LEVEL OR RocksDB_FOUND)
  set(wants_storage ON)
endif()

option(DYNSUB_STORAGE "Build the Store, which needs RocksDB and Cap'n Proto" ${wants_storage})
option(DYNSUB_TOOL "Build the dynsub tool" ${PROJECT_IS_TOP_LEVEL})
option(DYNSUB_TESTS "Build the tests and the examples" ${PROJECT_IS_TOP_LEVEL})
option(DYNSUB_INSTALL "Make the rules for cmake --install" ${PROJECT_IS_TOP_LEVEL})
option(DYNSUB_FUZZ "Build the fuzzers, with clang and DYNSUB_SANITIZE" OFF)
option(DYNSUB_WERROR "Treat warnings as errors" OFF)
set(DYNSUB_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(GNUInstallDirs)
include(tools/cmake/compiler.cmake)

add_subdirectory(engine)
if(DYNSUB_STORAGE)
  add_subdirectory(storage)
  if(DYNSUB_TOOL)
    add_subdirectory(tools)
    if(DYNSUB_TESTS)
      enable_testing()
      add_subdirectory(tests)
      add_subdirectory(tools/examples)
      add_subdirectory(tools/bench)
    endif()
  endif()
endif()
if(DYNSUB_INSTALL)
  include(tools/cmake/install.cmake)
endif()
