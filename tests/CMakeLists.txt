find_package(doctest REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(RocksDB REQUIRED)
find_package(ZLIB REQUIRED)

# Optimizing the tests' own code would cost more time than it saves, except under the address
# sanitizer. There little is inlined, so the engine would run the tests' copies of its templates.
function(dynsub_configure_test target)
  dynsub_configure(${target})
  dynsub_compile_together(${target})
  if(NOT DYNSUB_SANITIZE MATCHES address)
    target_compile_options(${target} PRIVATE -O0)
  endif()
  target_compile_definitions(${target} PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
endfunction()

file(GLOB sources CONFIGURE_DEPENDS support/*.cc)
add_library(dynsub_test_support STATIC ${sources})
dynsub_configure(dynsub_test_support)
dynsub_compile_together(dynsub_test_support)
target_link_libraries(dynsub_test_support PUBLIC dynsub_engine doctest::doctest)

# Tests are many times slower under the sanitizers, so the longest take a sample of their cases there.
if(DYNSUB_SANITIZE)
  set(sample --one-in=5)
endif()

# One program for each folder, and one CTest test for each file.
foreach(folder engine storage tools)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cc)
  add_executable(${folder}_tests ${sources})
  dynsub_configure_test(${folder}_tests)
  target_link_libraries(${folder}_tests PRIVATE dynsub_test_support)
  list(FILTER sources INCLUDE REGEX "_test\\.cc$")
  foreach(source ${sources})
    string(REGEX REPLACE "\\.cc$" "" name ${source})
    add_test(NAME ${name} COMMAND ${folder}_tests --source-file=*/${source} ${sample})
    set_tests_properties(${name} PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77
      FAIL_REGULAR_EXPRESSION "test cases: +0 ")
  endforeach()
endforeach()

target_link_libraries(engine_tests PRIVATE hwy::hwy)
target_link_libraries(storage_tests PRIVATE dynsub RocksDB::rocksdb-shared)
target_link_libraries(tools_tests PRIVATE dynsub_tools dynsub_c_objects fmt::fmt ZLIB::ZLIB)
target_compile_definitions(storage_tests PRIVATE
  DYNSUB_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/storage/fixtures" DYNSUB_SANITIZE="${DYNSUB_SANITIZE}")
target_compile_definitions(tools_tests PRIVATE DYNSUB_TOOL="$<TARGET_FILE:dynsub_tool>"
  DYNSUB_SANITIZE="${DYNSUB_SANITIZE}")
add_dependencies(tools_tests dynsub_tool)

find_package(Python3 QUIET)
if(Python3_FOUND AND NOT DYNSUB_SANITIZE)
  add_test(NAME tools/c/library COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/tools/c/check_library.py
    $<TARGET_FILE:dynsub_c> ${PROJECT_SOURCE_DIR}/tools/c/include/dynsub/c.h)
endif()

# What only a whole process can show.
add_executable(exiting_host hosts/exiting.cc)
dynsub_configure_test(exiting_host)
target_link_libraries(exiting_host PRIVATE dynsub)
add_dependencies(storage_tests exiting_host)
add_test(NAME storage/exiting_host COMMAND sh -c
  "rm -rf global.db open.db && for run in 1 2 3 4; do said=$($0) && test \"$said\" = 'redone: 0' || exit 1; done"
  $<TARGET_FILE:exiting_host>)

# The objective that the manual walks through is compiled, so that it cannot rot.
set(manual ${PROJECT_SOURCE_DIR}/docs/developing.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manual})
file(READ ${manual} page)
string(REGEX MATCH "```cpp\n([^`]*)```" snippet "${page}")
file(CONFIGURE OUTPUT capped.cc CONTENT "@CMAKE_MATCH_1@" @ONLY)
add_library(walk_through OBJECT ${CMAKE_CURRENT_BINARY_DIR}/capped.cc)
dynsub_configure_test(walk_through)
target_link_libraries(walk_through PRIVATE dynsub_engine)

add_subdirectory(benchmarks)
add_subdirectory(fuzz)
