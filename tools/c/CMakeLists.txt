# The objects stand apart so that tests can link them beside the C++ library.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(dynsub_c_objects OBJECT ${sources})
dynsub_configure(dynsub_c_objects)
dynsub_compile_together(dynsub_c_objects)
target_compile_definitions(dynsub_c_objects PRIVATE DYNSUB_VERSION="${PROJECT_VERSION}")
target_include_directories(dynsub_c_objects PUBLIC include)
target_link_libraries(dynsub_c_objects PUBLIC dynsub)

# The number in its name rises only if a released program would break, which is not to happen.
add_library(dynsub_c SHARED)
add_library(dynsub::c ALIAS dynsub_c)
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(dynsub_c PROPERTIES EXPORT_NAME c SOVERSION 1 VERSION 1.${PROJECT_VERSION_MINOR}.${PROJECT_VERSION_PATCH}
  LINK_DEPENDS ${exports})
target_include_directories(dynsub_c INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(dynsub_c PRIVATE dynsub_c_objects)
target_link_options(dynsub_c PRIVATE LINKER:--version-script=${exports})
