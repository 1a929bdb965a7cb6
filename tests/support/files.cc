#include "tests/support/files.h"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace dynsub::test {

namespace fs = std::filesystem;

Scratch::Scratch() {
  // The tests open thousands of stores, and waiting for a real disk to sync would prove nothing.
  for (const fs::path& parent : {fs::path("/dev/shm"), fs::temp_directory_path()}) {
    std::error_code missing;
    if (fs::space(parent, missing).available < (1U << 30U) && parent == "/dev/shm") continue;
    std::string name = parent / "dynsub-test-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) continue;
    path_ = name;
    return;
  }
  throw std::runtime_error("cannot make a scratch folder");
}

Scratch::~Scratch() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string Scratch::write(const std::string& name, const std::string& bytes) const {
  write_file(path_ / name, bytes);
  return path_ / name;
}

std::string read_file(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

void write_file(const fs::path& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

std::map<std::string, std::string> contents_of(const fs::path& folder) {
  std::map<std::string, std::string> contents;
  for (const auto& entry : fs::directory_iterator(folder)) {
    contents[entry.path().filename()] = read_file(entry.path());
  }
  return contents;
}

bool is_on_disk(const std::filesystem::path& folder, const std::string& text) {
  return std::ranges::any_of(contents_of(folder), [&](const auto& file) {
    return file.second.find(text) != std::string::npos;
  });
}

std::uint64_t bytes_in(const fs::path& folder) {
  std::uint64_t bytes = 0;
  std::error_code missing;
  for (const auto& entry : fs::directory_iterator(folder, missing)) bytes += entry.file_size();
  return bytes;
}

void copy_folder(const fs::path& from, const fs::path& to) {
  fs::remove_all(to);
  fs::copy(from, to);
}

}  // namespace dynsub::test
