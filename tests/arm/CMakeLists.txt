# It needs the engine alone, which is all that is built for another processor.
add_executable(print_digests print_digests.cc)
dynsub_configure(print_digests)
target_link_libraries(print_digests PRIVATE dynsub_engine)
