dynsub_find_package(absl libabsl-dev libabseil)
dynsub_find_package(CLI11 libcli11-dev cli11)
dynsub_find_package(FastFloat libfast-float-dev fast_float)
dynsub_find_package(fmt libfmt-dev fmt)
dynsub_find_package(simdjson libsimdjson-dev simdjson)
find_package(Threads REQUIRED)
dynsub_find_package(ZLIB zlib1g-dev zlib)
# Debian's CMake files for libzip fail unless its command-line tools are installed too.
dynsub_find_header(DYNSUB_ZIP_INCLUDE_DIR zip.h libzip-dev libzip)
find_library(DYNSUB_ZIP_LIBRARY zip REQUIRED)

# All of the tool but `main`, so that the tests can link it.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS formats/*.cc cli/*.cc bench/*.cc)
list(FILTER sources EXCLUDE REGEX "cli/main\\.cc$")
add_library(dynsub_tools STATIC ${sources})
dynsub_compile_together(dynsub_tools)
dynsub_configure(dynsub_tools)
set_source_files_properties(cli/run.cc PROPERTIES
  COMPILE_DEFINITIONS DYNSUB_VERSION="${PROJECT_VERSION}")
target_link_libraries(dynsub_tools PUBLIC dynsub
  PRIVATE absl::btree absl::flat_hash_map absl::strings absl::time CLI11::CLI11 FastFloat::fast_float
  fmt::fmt simdjson::simdjson Threads::Threads ZLIB::ZLIB ${DYNSUB_ZIP_LIBRARY})
target_include_directories(dynsub_tools SYSTEM PRIVATE ${DYNSUB_ZIP_INCLUDE_DIR})

add_executable(dynsub_tool cli/main.cc)
set_target_properties(dynsub_tool PROPERTIES OUTPUT_NAME dynsub)
dynsub_configure(dynsub_tool)
target_link_libraries(dynsub_tool PRIVATE dynsub_tools)
# Loading the shared RocksDB binds thousands of symbols, which is much of a short command's time.
# The C++ library and the Python package keep to the shared one, which their hosts may use too.
if(DYNSUB_QUICK_START AND TARGET RocksDB::rocksdb AND NOT SKBUILD AND NOT DYNSUB_SANITIZE)
  target_link_libraries(dynsub_tool PRIVATE dynsub RocksDB::rocksdb)
  target_link_options(dynsub_tool PRIVATE LINKER:--as-needed)
endif()
