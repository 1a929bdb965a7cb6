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

bool has_skipped = false;

}  // namespace

std::uint64_t dynsub::test::flag(const std::string& name, std::uint64_t otherwise) {
  const std::string start = "--" + name + "=";
  for (const std::string& argument : test_arguments()) {
    if (argument.starts_with(start)) return std::stoull(argument.substr(start.size()));
  }
  return otherwise;
}

void dynsub::test::skip(const char* why) {
  has_skipped = true;
  MESSAGE("skipped: " << std::string(why));
}

int main(int argc, char** argv) {
  test_arguments().assign(argv, argv + argc);
  constexpr int skipped = 77;
  const int status = doctest::Context(argc, argv).run();
  return status == 0 && has_skipped ? skipped : status;
}
