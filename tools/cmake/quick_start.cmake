# A short replay spends a fifth of its time on libraries, and this links the tool to avoid that.
# The library and the Python package always use the shared ones, as their hosts may do too.

# Loading the shared RocksDB binds some ten thousand symbols.
if(TARGET RocksDB::rocksdb)
  target_link_libraries(dynsub_tool PRIVATE dynsub RocksDB::rocksdb)
  target_link_options(dynsub_tool PRIVATE LINKER:--as-needed)
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    target_sources(dynsub_tool PRIVATE cli/hardware_crc.cc)
    target_link_options(dynsub_tool PRIVATE LINKER:--wrap=_ZN7rocksdb6crc32c6ExtendEjPKcm)
  endif()
endif()
