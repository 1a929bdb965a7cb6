#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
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
  /// What a first line like Excel's "sep=;" says.
  [[nodiscard]] std::optional<char> stated_delimiter() const;

  /// Line i + 1, for a test that may need the whole file. It must be in the sample or still to
  /// come, and lasts until the next call of `next`.
  std::optional<std::string_view> look(std::size_t i);
  /// Before `next` is called: all lines are as this makes them, one after another.
  void rewrite(std::function<std::string(std::string_view, std::uint64_t number)> rewriter);
  /// Decides whether "#word" at the start of a line is a name or a comment.
  void settle_hashtags(std::optional<bool> are_names);

  /// The next line, valid until the next call.
  std::optional<std::string_view> next();
  /// The next one that is neither blank nor a comment, trimmed.
  std::optional<std::string_view> next_content();
  /// The same, with the further lines of any quoted cell that it leaves open.
  std::optional<std::string_view> next_row();

  [[nodiscard]] std::uint64_t number() const { return number_; }
  [[nodiscard]] const Input& input() const { return input_; }

  void note(std::string_view message) const;
  [[noreturn]] void fail(std::string_view cause) const { fail_at(number_, cause); }
  [[noreturn]] void fail_at(std::uint64_t line, std::string_view cause) const;

 private:
  [[nodiscard]] bool is_content(std::string_view line) const;
  std::size_t lines_to_closing_quote();
  void doubt_a_comment(std::uint64_t line);

  Input& input_;
  Notify notify_;
  Lines lines_;
  std::vector<std::string> sample_;
  std::deque<std::string> ahead_;  // What `look` has read after the sample.
  std::string current_;
  std::string row_;
  std::vector<std::function<std::string(std::string_view, std::uint64_t)>> rewriters_;
  std::optional<bool> has_hashtags_;  // Empty while the lines have given no reason for either.
  std::uint64_t number_ = 0;
  bool has_seen_content_ = false;
  bool has_doubted_a_comment_ = false;
};

}  // namespace dynsub::formats
