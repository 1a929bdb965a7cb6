#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/formats/lines.h"

namespace dynsub::formats {

/// The lines of a data file, with the first of them at hand to guess its layout from.
class TextFile {
 public:
  TextFile(Input& input, Notify notify);

  /// Line i + 1 is `sample()[i]`, however far `next` has come.
  [[nodiscard]] const std::vector<std::string>& sample() const { return sample_; }
  /// The sample's lines that are neither blank nor comments, trimmed.
  [[nodiscard]] std::vector<std::string_view> sample_content() const;

  /// The next line, valid until the next call.
  std::optional<std::string_view> next();
  /// The next one that is neither blank nor a comment, trimmed.
  std::optional<std::string_view> next_content();

  [[nodiscard]] std::uint64_t number() const { return number_; }
  [[nodiscard]] const Input& input() const { return input_; }

  void note(std::string_view message) const;
  [[noreturn]] void fail(std::string_view cause) const { fail_at(number_, cause); }
  [[noreturn]] void fail_at(std::uint64_t line, std::string_view cause) const;

 private:
  Input& input_;
  Notify notify_;
  Lines lines_;
  std::vector<std::string> sample_;
  std::uint64_t number_ = 0;
  bool has_seen_content_ = false;
  bool has_doubted_a_comment_ = false;
};

}  // namespace dynsub::formats
