#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>

namespace dynsub::test {

/// A folder of its own for one test, removed afterwards.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] std::string operator/(const std::string& name) const { return path_ / name; }

  /// Returns the file's path.
  std::string write(const std::string& name, const std::string& bytes) const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);
void write_file(const std::filesystem::path& path, const std::string& bytes);

/// Every file of a folder, with its bytes.
std::map<std::string, std::string> contents_of(const std::filesystem::path& folder);

/// Whether some file of the folder has this text.
bool is_on_disk(const std::filesystem::path& folder, const std::string& text);

std::uint64_t bytes_in(const std::filesystem::path& folder);

/// Makes `to` a copy of the folder `from`. Of an open store, that is what a kill would leave.
void copy_folder(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace dynsub::test
