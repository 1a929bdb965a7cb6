# What `cmake --install` and `cpack` give.

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/dynsub)
set(templates ${PROJECT_SOURCE_DIR}/tools/cmake)
file(RELATIVE_PATH pc_to_prefix /prefix/${CMAKE_INSTALL_LIBDIR}/pkgconfig /prefix)

# Each library has a file of targets to itself, so that the engine can be found without RocksDB.
function(dynsub_install_library target folder pc_name pc_requires)
  install(TARGETS ${target} EXPORT ${folder})
  install(EXPORT ${folder} NAMESPACE dynsub:: DESTINATION ${package_folder}
    FILE dynsub-${folder}-targets.cmake)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/${folder}/include/ TYPE INCLUDE)
  configure_file(${templates}/dynsub.pc.in ${pc_name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${pc_name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

dynsub_install_library(dynsub_engine engine dynsub-engine "absl_flat_hash_map absl_btree fmt libhwy")
if(TARGET dynsub)
  dynsub_install_library(dynsub storage dynsub "dynsub-engine rocksdb capnp")
endif()
if(TARGET dynsub_c)
  install(TARGETS dynsub_c EXPORT c)
  install(EXPORT c NAMESPACE dynsub:: DESTINATION ${package_folder} FILE dynsub-c-targets.cmake)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/tools/c/include/ TYPE INCLUDE)
  configure_file(${templates}/dynsub-c.pc.in dynsub-c.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/dynsub-c.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endif()
if(TARGET dynsub_tool)
  install(TARGETS dynsub_tool)
endif()
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

write_basic_package_version_file(dynsub-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${templates}/dynsub-config.cmake ${PROJECT_BINARY_DIR}/dynsub-config-version.cmake
  DESTINATION ${package_folder})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The dynsub project")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  # The tool's shared libraries are found by looking at it. The static libraries need these.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libabsl-dev, libfmt-dev, libhwy-dev, librocksdb-dev, libcapnp-dev, capnproto")
  include(CPack)
endif()
