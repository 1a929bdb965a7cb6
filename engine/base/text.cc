#include "engine/base/text.h"

#include <fmt/format.h>

#include <array>
#include <cstddef>
#include <optional>

#include "engine/base/short_text.h"

namespace dynsub::engine {
namespace {

struct Character {
  char32_t code;
  std::size_t bytes;
};

std::optional<Character> first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return Character{lead, 1};
  if (lead < 0xC0 || lead > 0xF4) return std::nullopt;
  const std::size_t bytes = 2U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
  if (text.size() < bytes) return std::nullopt;
  char32_t code = lead & (0x7FU >> bytes);
  for (const char byte : text.substr(1, bytes - 1)) {
    if ((byte & 0xC0) != 0x80) return std::nullopt;
    code = code << 6U | static_cast<char32_t>(byte & 0x3F);
  }
  constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (code < least[bytes] || code > 0x10FFFF || surrogate) return std::nullopt;
  return Character{code, bytes};
}

// C0 and C1 controls, Unicode's line separators, and the marks that reorder what follows them.
bool steers_a_terminal(char32_t code) {
  return code < 0x20 || (code >= 0x7F && code <= 0x9F) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

}  // namespace

bool is_ascii(std::string_view text) {
  if (text.size() <= short_bytes) return (short_text_bits(text) & high_bits) == 0;
  const auto word_at = [&](std::size_t at) {
    return short_text_bits(std::string_view(&text[at], short_bytes));
  };
  std::uint64_t bits = word_at(text.size() - short_bytes);
  for (std::size_t at = 0; at + short_bytes < text.size(); at += short_bytes) bits |= word_at(at);
  return (bits & high_bits) == 0;
}

bool is_utf8(std::string_view text) {
  if (is_ascii(text)) return true;
  while (!text.empty()) {
    const auto character = first_character(text);
    if (!character) return false;
    text.remove_prefix(character->bytes);
  }
  return true;
}

std::string json_string(std::string_view text) {
  std::string result = "\"";
  while (!text.empty()) {
    const auto character = first_character(text);
    if (!character) {
      result += "\\ufffd";
    } else if (steers_a_terminal(character->code)) {
      result += fmt::format("\\u{:04x}", static_cast<unsigned>(character->code));
    } else {
      if (character->code == '"' || character->code == '\\') result += '\\';
      result += text.substr(0, character->bytes);
    }
    text.remove_prefix(character ? character->bytes : 1);
  }
  return result + '"';
}

std::string printable(std::string_view text) {
  if (text.empty() || text.front() == '"') return json_string(text);
  for (std::string_view rest = text; !rest.empty();) {
    const auto character = first_character(rest);
    if (!character || steers_a_terminal(character->code)) return json_string(text);
    rest.remove_prefix(character->bytes);
  }
  return std::string(text);
}

std::string quote(std::string_view text) {
  constexpr std::size_t longest = 60;
  if (text.size() <= longest) return json_string(text);
  std::size_t end = longest;
  while (end > 0 && (text[end] & 0xC0) == 0x80) --end;
  return json_string(text.substr(0, end)) + "...";
}

std::string grouped(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string counted(std::uint64_t number, std::string_view noun) {
  return grouped(number).append(" ").append(noun).append(number == 1 ? "" : "s");
}

std::string either(std::span<const std::string_view> choices) {
  std::string list;
  for (const std::string_view& choice : choices) {
    list.append(list.empty() ? "" : &choice == &choices.back() ? " or " : ", ").append(choice);
  }
  return list;
}

}  // namespace dynsub::engine
