# Links the tool so that a short command does not spend most of its time on loading libraries. The
# C++ library and the Python package keep to the shared ones, which their hosts may use too.

# A shared library that is left with nothing to give is then not loaded.
target_link_options(dynsub_tool PRIVATE LINKER:--as-needed)

# Loading the shared RocksDB binds thousands of symbols.
if(TARGET RocksDB::rocksdb)
  target_link_libraries(dynsub_tool PRIVATE dynsub RocksDB::rocksdb)
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    target_sources(dynsub_tool PRIVATE cli/hardware_crc.cc)
    target_link_options(dynsub_tool PRIVATE LINKER:--wrap=_ZN7rocksdb6crc32c6ExtendEjPKcm)
  endif()
endif()

dynsub_find_package(hwy libhwy-dev libhwy)
get_target_property(highway_kind hwy::hwy TYPE)
if(highway_kind STREQUAL "SHARED_LIBRARY" AND hwy_VERSION VERSION_LESS 1.0.4)
  target_sources(dynsub_tool PRIVATE cli/late_highway.cc)
  target_compile_definitions(dynsub_tool PRIVATE
    DYNSUB_HIGHWAY_LIBRARY="$<TARGET_SONAME_FILE_NAME:hwy::hwy>")
  target_link_libraries(dynsub_tool PRIVATE hwy::hwy ${CMAKE_DL_LIBS})
endif()

file(REAL_PATH ${DYNSUB_ZIP_LIBRARY} zip_file)
if(zip_file MATCHES "/(libzip\\.so\\.([0-9]+))[.0-9]*$")
  target_sources(dynsub_tool PRIVATE cli/late_zip.cc)
  target_compile_definitions(dynsub_tool PRIVATE DYNSUB_ZIP_NAME="${CMAKE_MATCH_1}")
  target_include_directories(dynsub_tool SYSTEM PRIVATE ${DYNSUB_ZIP_INCLUDE_DIR})
  target_link_libraries(dynsub_tool PRIVATE ${CMAKE_DL_LIBS})
  set_property(GLOBAL PROPERTY DYNSUB_LATE_PACKAGE libzip${CMAKE_MATCH_2})
endif()
