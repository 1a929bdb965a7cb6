#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "dynsub/describe.h"

// How an objective, a constraint or an algorithm declares a setting. Stores hold the names and the
// text of the values, so neither may change once it is released.

namespace dynsub::engine {

using Texts = std::vector<std::string>;
using GroupLimits = std::map<std::string, std::size_t>;

/// A setting, and how to reach its value in the structure that keeps it.
template <class Owner>
struct SettingEntry : SettingDescription {
  /// No text if it is not set, and several if it may be repeated.
  std::function<Texts(const Owner&)> read;
  std::function<void(Owner&, std::string_view)> write;
  /// If given, the setting is ignored unless this holds.
  bool (*applies)(const Owner&) = nullptr;
  bool is_stored_at_default = true;
};

template <class Owner>
using SettingEntries = std::vector<SettingEntry<Owner>>;

Texts format_setting(bool value);
Texts format_setting(std::size_t value);
Texts format_setting(double value);
Texts format_setting(const std::string& value);
Texts format_setting(const GroupLimits& value);
/// A set: in order, and each text once.
Texts format_setting(const Texts& value);
template <class Value>
Texts format_setting(const std::optional<Value>& value) {
  return value ? format_setting(*value) : Texts{};
}

/// These throw `invalid_problem` for text of the wrong form, and then leave `out` as it was.
void parse_setting(std::string_view name, std::string_view text, bool& out);
void parse_setting(std::string_view name, std::string_view text, std::size_t& out);
void parse_setting(std::string_view name, std::string_view text, double& out);
void parse_setting(std::string_view name, std::string_view text, std::string& out);
void parse_setting(std::string_view name, std::string_view text, GroupLimits& out);
void parse_setting(std::string_view name, std::string_view text, Texts& out);
template <class Value>
void parse_setting(std::string_view name, std::string_view text, std::optional<Value>& out) {
  Value value{};
  parse_setting(name, text, value);
  out = value;
}

/// Throws `invalid_problem` unless each value is in the setting's range or among its choices.
void check_setting(const SettingDescription& setting, const Texts& values);

/// Fills in the kind and the default, from the value that the setting has at first.
template <class Value>
SettingDescription with_default(SettingDescription setting, const Value& value) {
  using Kind = SettingDescription::Kind;
  constexpr auto is = []<class Plain>(Plain) {
    return std::is_same_v<Value, Plain> || std::is_same_v<Value, std::optional<Plain>>;
  };
  if (is(bool())) setting.kind = Kind::flag;
  if (is(std::size_t())) setting.kind = Kind::count;
  if (is(double())) setting.kind = Kind::number;
  for (std::string& text : format_setting(value)) setting.default_value = std::move(text);
  return setting;
}

/// A setting that has a field in a public structure, which gives its type and its default. More
/// than one pointer leads into a nested structure.
template <class Owner, class Field, class... Inner>
SettingEntry<Owner> field_setting(SettingDescription setting, Field Owner::*field, Inner... inner) {
  const auto value_in = [=](auto& owner) -> auto& { return ((owner.*field).*....*inner); };
  const std::string_view name = setting.name;
  const Owner fresh;
  return {with_default(std::move(setting), value_in(fresh)),
          [=](const Owner& owner) { return format_setting(value_in(owner)); },
          [=](Owner& owner, std::string_view text) { parse_setting(name, text, value_in(owner)); }};
}

template <class Owner>
SettingEntry<Owner> only_if(SettingEntry<Owner> setting,
                            std::type_identity_t<bool (*)(const Owner&)> applies) {
  setting.applies = applies;
  return setting;
}

/// For a new setting: a store that does not use it can then still be opened by an earlier release.
template <class Owner>
SettingEntry<Owner> stored_only_if_changed(SettingEntry<Owner> setting) {
  setting.is_stored_at_default = false;
  return setting;
}

/// A setting that needs no field: `Objective` or `Tuning` keeps it by name. `Value` is bool,
/// std::size_t, double or std::string.
template <class Owner, class Value>
class NamedSetting {
 public:
  NamedSetting(SettingDescription setting, Value usual)
      : setting_(with_default(std::move(setting), usual)), usual_(std::move(usual)) {}

  [[nodiscard]] Value of(const Owner& owner) const {
    Value value = usual_;
    const auto given = owner.settings.find(std::string(setting_.name));
    if (given != owner.settings.end()) parse_setting(setting_.name, given->second, value);
    return value;
  }

  void set(Owner& owner, const Value& value) const {
    owner.settings[std::string(setting_.name)] = format_setting(value).front();
  }

  [[nodiscard]] SettingEntry<Owner> entry() const {
    const auto write = [name = setting_.name](Owner& owner, std::string_view text) {
      Value checked{};
      parse_setting(name, text, checked);
      owner.settings[std::string(name)] = text;
    };
    return {setting_, [*this](const Owner& owner) { return format_setting(of(owner)); }, write};
  }

 private:
  SettingDescription setting_;
  Value usual_;
};

}  // namespace dynsub::engine
