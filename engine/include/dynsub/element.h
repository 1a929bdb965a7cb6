#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace dynsub {

/// An update's place in the history. The first update is 1.
using Sequence = std::uint64_t;

/// How an array holds its numbers. `float16` is IEEE 754's half precision.
enum class NumberType { float32, float16, int8 };

/// Something that an element covers or points to. A bare name has weight 1.
struct Item {
  Item() = default;
  Item(std::string name, double weight = 1) : name(std::move(name)), weight(weight) {}
  Item(const char* name, double weight = 1) : name(name), weight(weight) {}

  std::string name;
  double weight = 1;

  bool operator==(const Item&) const = default;
};

/// One candidate for the selection, with all that the objective and the constraint need to know
/// about it. Text is UTF-8. A field that the problem does not use is accepted and kept.
struct Element {
  std::string id{};
  /// A name that is repeated counts once, with its largest weight.
  std::vector<Item> items{};
  /// All vectors of one engine or store have the same length.
  std::vector<float> vector{};
  /// Added to the objective when the element is chosen. Negative only with `Problem::costs`.
  double score = 0;
  /// For quotas.
  std::optional<std::string> group{};
  /// The edge that this element is, for the forest constraint.
  std::optional<std::array<std::string, 2>> ends{};
  /// The time at which `Expire` deletes it. This also announces the order of deletions.
  std::optional<std::int64_t> expires{};
  /// Any bytes, for a custom objective or matroid.
  std::string data{};
  /// What it takes of `Constraint::budget`, which every candidate must then say. Not negative.
  std::optional<double> size{};
  /// You have it already. It is never chosen, and the value is what the selection adds to all such.
  bool given = false;
  /// How much it counts as a point that exemplars or medoids stand for. Not negative, and 1 if
  /// unset.
  std::optional<double> weight{};
  /// For `Problem::where` and `where_not`, to which the group is one more tag.
  std::vector<std::string> tags{};

  bool operator==(const Element&) const = default;
};

/// Adds an element, replacing a live one with the same id.
struct Insert {
  Element element;
  bool operator==(const Insert&) const = default;
};

/// Deletes the element with this id, if there is one.
struct Erase {
  std::string id;
  /// Also takes the id out of the other elements' items, so that a node goes with all of its edges.
  bool detach = false;
  bool operator==(const Erase&) const = default;
};

/// Deletes every element whose `expires` is at or before `time`.
struct Expire {
  std::int64_t time = 0;
  bool operator==(const Expire&) const = default;
};

/// Solves afresh at once. Only the algorithm `auto` takes it.
struct Solve {
  /// Take the new selection even if the old one is as good. It is then the one that `select` gives.
  bool replace = false;
  /// The size limit from now on. With another than before, the old selection always goes.
  std::optional<std::size_t> k{};

  bool operator==(const Solve&) const = default;
};

/// These are all that it will ever hold. A `Batch` takes the further kinds too.
using Update = std::variant<Insert, Erase, Expire, Solve>;

}  // namespace dynsub
