# Builds the package in python/dynsub under the build folder, and installs it into a wheel.
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
dynsub_require_found(Python_FOUND "the headers of Python 3.10 or later" python3-dev python)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

set(package ${PROJECT_BINARY_DIR}/python/dynsub)
file(GLOB sources CONFIGURE_DEPENDS *.cc)
# nanobind has the stable ABI from Python 3.12 on, and ignores the wish before that.
nanobind_add_module(_core STABLE_ABI NB_SUPPRESS_WARNINGS ${sources})
dynsub_configure(_core)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package} UNITY_BUILD ON)
foreach(library nanobind-static nanobind-static-abi3)
  if(TARGET ${library})
    set_target_properties(${library} PROPERTIES UNITY_BUILD OFF)
  endif()
endforeach()
target_compile_definitions(_core PRIVATE DYNSUB_VERSION="${PROJECT_VERSION}")
target_link_libraries(_core PRIVATE dynsub_tools)

add_custom_command(OUTPUT ${package}/_core.pyi ${package}/py.typed DEPENDS _core write_stub.py
  COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/write_stub.py ${package})
add_custom_target(dynsub_stub ALL DEPENDS ${package}/_core.pyi)

file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/dynsub dynsub/*.py)
foreach(module ${modules})
  configure_file(dynsub/${module} ${package}/${module} COPYONLY)
endforeach()

if(SKBUILD)
  install(TARGETS _core LIBRARY DESTINATION dynsub)
  install(FILES ${package}/_core.pyi ${package}/py.typed DESTINATION dynsub)
  install(TARGETS dynsub_tool DESTINATION dynsub/bin)
  install(FILES dynsub_command.py DESTINATION .)
elseif(DYNSUB_TESTS)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider ${PROJECT_SOURCE_DIR}/tests/python)
  set_tests_properties(python PROPERTIES
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;DYNSUB_TOOL=$<TARGET_FILE:dynsub_tool>")
endif()
