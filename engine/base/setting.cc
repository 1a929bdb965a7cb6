#include "engine/base/setting.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <set>

#include "engine/base/refusals.h"
#include "engine/base/text.h"

namespace dynsub::engine {
namespace {

void require_form(bool holds, std::string_view name, std::string_view text, std::string_view form) {
  if (!holds) require(false, fmt::format("{} must be {}, not {}", name, form, quote(text)));
}

template <class Number>
bool parse_whole_text(std::string_view text, Number& out) {
  const char* end = text.data() + text.size();
  Number number{};
  const auto parsed = std::from_chars(text.data(), end, number);
  if (parsed.ec != std::errc() || parsed.ptr != end) return false;
  out = number;
  return true;
}

void check_range(const SettingDescription& setting, const std::string& text) {
  double value = 0;
  parse_setting(setting.name, text, value);
  const bool is_low_enough = setting.excludes_most ? value < setting.most : value <= setting.most;
  if (value >= setting.least && is_low_enough) return;
  const auto show = [&](double end) {
    return setting.kind == SettingDescription::Kind::count ? fmt::format("{:.0f}", end)
                                                           : fmt::format("{:g}", end);
  };
  const SettingDescription unbounded;
  std::string range = "a finite number";
  if (setting.most < unbounded.most) {
    range = setting.excludes_most ? "at least " + show(setting.least) + ", below "
                                  : "from " + show(setting.least) + " to ";
    range += show(setting.most);
  } else if (setting.least > unbounded.least) {
    range += ", at least " + show(setting.least);
  }
  require(false, fmt::format("{} must be {}, not {}", setting.name, range, text));
}

}  // namespace

Texts format_setting(bool value) { return {fmt::to_string(value)}; }
Texts format_setting(std::size_t value) { return {fmt::to_string(value)}; }
Texts format_setting(double value) { return {fmt::to_string(value)}; }
Texts format_setting(const std::string& value) { return {value}; }

Texts format_setting(const GroupLimits& value) {
  Texts texts;
  for (const auto& [group, limit] : value) texts.push_back(fmt::format("{}={}", group, limit));
  return texts;
}

Texts format_setting(const Texts& value) {
  const std::set<std::string> distinct(value.begin(), value.end());
  return {distinct.begin(), distinct.end()};
}

void parse_setting(std::string_view name, std::string_view text, bool& out) {
  require_form(text == "true" || text == "false", name, text, "true or false");
  out = text == "true";
}

void parse_setting(std::string_view name, std::string_view text, std::size_t& out) {
  require_form(parse_whole_text(text, out), name, text, "a whole number, 0 or more");
}

void parse_setting(std::string_view name, std::string_view text, double& out) {
  require_form(parse_whole_text(text, out), name, text, "a number");
}

void parse_setting(std::string_view /*name*/, std::string_view text, std::string& out) {
  out = text;
}

void parse_setting(std::string_view name, std::string_view text, GroupLimits& out) {
  const std::size_t equals = text.rfind('=');
  require_form(equals != std::string_view::npos, name, text, "GROUP=N");
  const std::string group(text.substr(0, equals));
  require(!out.contains(group),
          fmt::format("{} is given twice for the group {}", name, quote(group)));
  std::size_t limit = 0;
  parse_setting(fmt::format("the {} of {}", name, quote(group)), text.substr(equals + 1), limit);
  out[group] = limit;
}

void parse_setting(std::string_view /*name*/, std::string_view text, Texts& out) {
  out.emplace_back(text);
}

void check_setting(const SettingDescription& setting, const Texts& values) {
  using Kind = SettingDescription::Kind;
  for (const std::string& text : values) {
    if (setting.kind == Kind::count || setting.kind == Kind::number) check_range(setting, text);
    if (setting.choices.empty()) continue;
    require_form(std::ranges::count(setting.choices, text) > 0, setting.name, text,
                 either(setting.choices));
  }
}

}  // namespace dynsub::engine
