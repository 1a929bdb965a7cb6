# A project of a user's, which tests/consumer/run copies out of the tree and builds in several ways.
cmake_minimum_required(VERSION 3.21)
project(consumer CXX)

if(DYNSUB_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(dynsub GIT_REPOSITORY ${DYNSUB_GIT_URL} GIT_TAG ${DYNSUB_GIT_TAG})
  FetchContent_MakeAvailable(dynsub)
else()
  find_package(dynsub 0.1 REQUIRED)
endif()

add_executable(in_memory custom_objective.cc)
target_link_libraries(in_memory PRIVATE dynsub::engine)
if(NOT CMAKE_DISABLE_FIND_PACKAGE_RocksDB)
  add_executable(durable embed.cc)
  target_link_libraries(durable PRIVATE dynsub::dynsub)
endif()
