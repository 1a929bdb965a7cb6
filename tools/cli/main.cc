#include "tools/cli/run.h"

int main(int argc, char** argv) { return dynsub::cli::run(argc, argv); }
