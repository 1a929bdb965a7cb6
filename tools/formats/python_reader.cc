#include "tools/formats/python_reader.h"

#include <fcntl.h>
#include <simdjson.h>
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

std::string python_path() {
  const char* const path = ::secure_getenv("DYNSUB_PYTHON");
  return path == nullptr ? "" : path;
}

}  // namespace

bool PythonReader::is_available() { return !python_path().empty(); }

PythonReader::PythonReader(int file, std::vector<std::string> arguments) {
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
  arguments.insert(arguments.begin(), {python_path(), "-c",
                                       "import sys; sys.path = [p for p in sys.path if p]; from "
                                       "dynsub._files import main; main()"});
  std::vector<char*> words(arguments.size() + 1);
  std::ranges::transform(arguments, words.begin(), [](std::string& word) { return word.data(); });
  const int failure = ::posix_spawnp(&process_, words[0], &actions, nullptr, words.data(), environ);
  ::posix_spawn_file_actions_destroy(&actions);
  ::close(pipe[1]);
  if (failure == 0) return;
  ::close(output_);
  ::close(errors_);
  throw std::system_error(
      failure, std::generic_category(),
      "cannot run " + engine::printable(arguments[0]) + ", which DYNSUB_PYTHON names");
}

PythonReader::~PythonReader() {
  if (process_ > 0) ::kill(process_, SIGKILL);
  wait();
  ::close(output_);
  ::close(errors_);
}

// One line of JSON. If it is missing, the child has failed, and the next read will say why.
Conversion PythonReader::read_preface() const {
  std::string line;
  for (char letter = 0; letter != '\n';) {
    const ssize_t count = ::read(output_, &letter, 1);
    if (count > 0) line += letter;
    if (count == 0 || (count < 0 && errno != EINTR)) return {};
  }
  try {
    simdjson::dom::parser parser;
    const simdjson::dom::object preface = parser.parse(line);
    Conversion conversion{.index_columns = std::uint64_t(preface["index_columns"]),
                          .has_only_rows = bool(preface["has_only_rows"])};
    for (const std::uint64_t column : preface["text_columns"])
      conversion.text_columns.push_back(column);
    for (const std::string_view note : preface["notes"])
      conversion.notes.push_back(engine::printable(note));
    return conversion;
  } catch (const simdjson::simdjson_error&) {
    throw std::system_error(EPROTO, std::generic_category(),
                            "DYNSUB_PYTHON must name a Python with this version of dynsub");
  }
}

void PythonReader::wait() {
  while (process_ > 0 && ::waitpid(process_, &status_, 0) < 0 && errno == EINTR) continue;
  process_ = -1;
}

std::string PythonReader::complaint() {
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
