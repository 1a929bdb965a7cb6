# Each example is a test too, and sees only the public headers.
function(dynsub_example name source library expected)
  add_executable(example_${name} ${source})
  dynsub_configure(example_${name})
  set_target_properties(example_${name} PROPERTIES INCLUDE_DIRECTORIES "")
  target_link_libraries(example_${name} PRIVATE ${library})
  add_test(NAME examples/${name} COMMAND example_${name} ${ARGN})
  set_tests_properties(examples/${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}"
    FIXTURES_REQUIRED no_example_stores)
endfunction()

add_test(NAME examples/clean COMMAND ${CMAKE_COMMAND} -E rm -rf embed.db stories.db)
set_tests_properties(examples/clean PROPERTIES FIXTURES_SETUP no_example_stores)

dynsub_example(embed embed.cc dynsub::dynsub "4 topics are covered by: (rates strike|strike rates)\n" embed.db)
dynsub_example(custom_objective custom_objective.cc dynsub::engine
  "^north and south detect 2.125\nnorth and south detect 2.125\n$")
dynsub_example(video_summary video_summary.cc dynsub::engine
  "scenes 0 1\n.*scenes 1 2 3\n.*scenes 3 4 5\n$")

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md)
file(READ ${PROJECT_SOURCE_DIR}/README.md readme)
string(REGEX MATCH "```cpp\n([^`]*)```" snippet "${readme}")
file(CONFIGURE OUTPUT readme.cc CONTENT "@CMAKE_MATCH_1@" @ONLY)
dynsub_example(readme ${CMAKE_CURRENT_BINARY_DIR}/readme.cc dynsub::dynsub "^story-1\n$")
