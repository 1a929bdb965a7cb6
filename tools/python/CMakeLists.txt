# Builds the package in python/dynsub under the build folder, and installs it into a wheel.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

set(package ${PROJECT_BINARY_DIR}/python/dynsub)
file(GLOB sources CONFIGURE_DEPENDS *.cc)
nanobind_add_module(_core NB_SUPPRESS_WARNINGS ${sources})
dynsub_configure(_core)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package} UNITY_BUILD ON)
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD OFF)
target_compile_definitions(_core PRIVATE DYNSUB_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE dynsub_tools)

nanobind_add_stub(dynsub_stub MODULE _core OUTPUT ${package}/_core.pyi MARKER_FILE ${package}/py.typed
  PYTHON_PATH ${package} DEPENDS _core)

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/dynsub dynsub/*.py)
foreach(module ${modules})
  configure_file(dynsub/${module} ${package}/${module} COPYONLY)
endforeach()

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION dynsub)
  install(FILES ${package}/_core.pyi ${package}/py.typed DESTINATION dynsub)
  install(TARGETS dynsub_tool DESTINATION ${SKBUILD_SCRIPTS_DIR})
elseif(DYNSUB_TESTS)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider ${PROJECT_SOURCE_DIR}/tests/python)
  set_tests_properties(python PROPERTIES
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;DYNSUB_TOOL=$<TARGET_FILE:dynsub_tool>")
endif()
