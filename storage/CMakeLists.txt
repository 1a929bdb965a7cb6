dynsub_find_package(CapnProto "capnproto libcapnp-dev" capnproto)
dynsub_find_package(fmt libfmt-dev fmt)
dynsub_find_package(RocksDB librocksdb-dev rocksdb)

set(CAPNPC_SRC_PREFIX ${CMAKE_CURRENT_SOURCE_DIR}/format)
capnp_generate_cpp(schema_source schema_header format/records.capnp)
add_custom_target(dynsub_schema DEPENDS ${schema_header})

set_source_files_properties(${schema_source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(dynsub STATIC ${sources} ${schema_source})
add_library(dynsub::dynsub ALIAS dynsub)
add_dependencies(dynsub dynsub_schema)
dynsub_configure(dynsub)
dynsub_compile_together(dynsub)
target_include_directories(dynsub PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_include_directories(dynsub SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(dynsub PUBLIC dynsub_engine
  PRIVATE RocksDB::rocksdb-shared CapnProto::capnp fmt::fmt)
