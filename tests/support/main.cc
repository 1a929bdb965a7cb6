#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <string>
#include <vector>

#include "tests/support/support.h"

namespace {

std::vector<std::string>& test_arguments() {
  static std::vector<std::string> given;
  return given;
}

}  // namespace

std::uint64_t dynsub::test::flag(const std::string& name, std::uint64_t otherwise) {
  const std::string start = "--" + name + "=";
  for (const std::string& argument : test_arguments()) {
    if (argument.starts_with(start)) return std::stoull(argument.substr(start.size()));
  }
  return otherwise;
}

int main(int argc, char** argv) {
  test_arguments().assign(argv, argv + argc);
  return doctest::Context(argc, argv).run();
}
