#include "tools/formats/arrow_child.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <system_error>

#include "engine/base/text.h"

namespace dynsub::formats {
namespace {

std::string python_for_arrow() {
  const char* const path = ::secure_getenv("DYNSUB_PYTHON");
  return path == nullptr ? "" : path;
}

}  // namespace

bool ArrowChild::takes(std::string_view start) {
  const bool is_arrow = start.starts_with("PAR1") || start.starts_with("ARROW1") ||
                        start.starts_with("\xFF\xFF\xFF\xFF");
  return is_arrow && !python_for_arrow().empty();
}

ArrowChild::ArrowChild(int file) {
  std::array<int, 2> pipe{};
  if (::pipe2(pipe.data(), O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category());
  output_ = pipe[0];
  errors_ = ::memfd_create("errors", MFD_CLOEXEC);  // Unlike a pipe, it never fills up.
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_adddup2(&actions, file, STDIN_FILENO);
  ::posix_spawn_file_actions_adddup2(&actions, pipe[1], STDOUT_FILENO);
  ::posix_spawn_file_actions_adddup2(&actions, errors_, STDERR_FILENO);
  // A module in the current folder, which may be a folder of data, must not be imported.
  std::array<std::string, 3> words{
      python_for_arrow(), "-c",
      "import sys; sys.path = [p for p in sys.path if p]; from dynsub._arrow import main; main()"};
  const std::array<char*, 4> arguments{words[0].data(), words[1].data(), words[2].data(), nullptr};
  const int failure =
      ::posix_spawnp(&process_, arguments[0], &actions, nullptr, arguments.data(), environ);
  ::posix_spawn_file_actions_destroy(&actions);
  ::close(pipe[1]);
  if (failure == 0) {
    while (::read(output_, &index_columns_, 1) < 0 && errno == EINTR) continue;
    return;
  }
  ::close(output_);
  ::close(errors_);
  throw std::system_error(
      failure, std::generic_category(),
      "cannot run " + engine::printable(words[0]) + ", which DYNSUB_PYTHON names");
}

ArrowChild::~ArrowChild() {
  if (process_ > 0) ::kill(process_, SIGKILL);
  wait();
  ::close(output_);
  ::close(errors_);
}

void ArrowChild::wait() {
  while (process_ > 0 && ::waitpid(process_, &status_, 0) < 0 && errno == EINTR) continue;
  process_ = -1;
}

std::string ArrowChild::complaint() {
  wait();
  if (status_ == 0) return "";
  constexpr off_t most = 2000;
  std::string said(most, '\0');
  const off_t from = std::max<off_t>(::lseek(errors_, 0, SEEK_END) - most, 0);
  said.resize(std::max<ssize_t>(::pread(errors_, said.data(), said.size(), from), 0));
  said.erase(said.find_last_not_of('\n') + 1);
  if (said.empty()) return "the process that reads it was stopped";
  return engine::printable(said.substr(said.rfind('\n') + 1));
}

}  // namespace dynsub::formats
