#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "dynsub/element.h"
#include "engine/base/types.h"

namespace dynsub::engine {

class View;

/// The part of the structure that a section belongs to. A store has a column family for each.
enum class Family { levels, buckets, buffers };
inline constexpr std::array families{Family::levels, Family::buckets, Family::buffers};

using Words = std::vector<std::uint64_t>;

/// An algorithm's saved state: lists of words under keys, which never hold a user's text.
class Sections {
 public:
  using Keyed = std::map<std::string, Words>;

  Keyed& operator[](Family family) { return keyed_[static_cast<std::size_t>(family)]; }
  const Keyed& operator[](Family family) const { return keyed_[static_cast<std::size_t>(family)]; }
  bool operator==(const Sections&) const = default;

  /// Takes in all of another's as one section of each family, so that a small structure needs few.
  void nest(const std::string& key, const Sections& inner);
  /// Takes them out again. Throws `damaged`.
  [[nodiscard]] Sections unnest(const std::string& key);

 private:
  std::array<Keyed, families.size()> keyed_;
};

/// Saves or loads, so that a structure lists its state once and the two cannot disagree:
///
///     void transfer(const Archive& archive) {
///       archive.section(Family::levels, "counters", random_, damaged_);
///       candidates_.transfer(archive.scope("candidates"), Family::buckets);
///     }
///
/// A field is a number, a slot, a vector of fields, or has a member template `fields(each)`.
/// Slots are saved as insertion sequences. Saving must leave the structure as it is.
class Archive {
 public:
  static Archive saving_to(Sections& sections, const View& ground);
  /// Takes the sections out as it reads them. `sequences[i]` belongs to slot i, and they ascend.
  static Archive loading_from(Sections& sections, std::span<const Sequence> sequences);

  [[nodiscard]] bool loading() const { return ground_ == nullptr; }

  /// The same archive, with keys that begin with `name`.
  [[nodiscard]] Archive scope(std::string_view name) const;

  template <class... Values>
  void section(Family family, std::string_view name, Values&... values) const {
    Fields each(*this, family, name);
    each(values...);
    each.finish();
  }

  /// A list that is seldom needed, and has no section while it is empty.
  template <class Value>
  void section_unless_empty(Family family, std::string_view name, std::vector<Value>& list) const {
    if (loading() ? (*sections_)[family].contains(prefix_ + std::string(name)) : !list.empty())
      section(family, name, list);
  }

 private:
  class Fields {
   public:
    Fields(const Archive& archive, Family family, std::string_view name);
    void finish();

    template <class... Values>
    void operator()(Values&... values) {
      (field(values), ...);
    }

   private:
    void word(std::uint64_t& value);
    void length(std::uint64_t& value);
    void field(Slot& slot);

    template <class Value>
    void field(std::vector<Value>& values) {
      std::uint64_t size = values.size();
      length(size);
      values.resize(size);
      for (Value& value : values) field(value);
    }

    template <class Value>
    void field(Value& value) {
      if constexpr (std::is_same_v<Value, double>) {
        auto bits = std::bit_cast<std::uint64_t>(value);
        word(bits);
        value = std::bit_cast<double>(bits);
      } else if constexpr (std::is_integral_v<Value>) {
        auto wide = static_cast<std::uint64_t>(value);
        word(wide);
        value = static_cast<Value>(wide);
      } else {
        value.fields(*this);
      }
    }

    void check(bool holds, const char* otherwise) const;

    const Archive& archive_;
    Family family_;
    std::string key_;
    Words words_;
    std::size_t read_ = 0;
  };

  Sections* sections_ = nullptr;
  const View* ground_ = nullptr;
  std::span<const Sequence> sequences_;
  std::string prefix_;
};

}  // namespace dynsub::engine
