#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "dynsub/element.h"
#include "dynsub/problem.h"

namespace dynsub {

/// What an amendment does to a field. By default it leaves the field alone. Given a value it
/// overwrites the field, and given `std::nullopt` it clears it.
template <class Value>
struct NewValue {
  NewValue() = default;
  NewValue(std::nullopt_t /*clear*/) : value(std::in_place) {}
  template <std::convertible_to<Value> From>
  NewValue(From given) : value(std::in_place, std::move(given)) {}

  std::optional<Value> value{};  ///< Empty if the field is left alone.

  bool operator==(const NewValue&) const = default;
};

/// Changes a live element in place. An absent id is treated as `Erase` treats it.
struct Amend {
  std::string id{};
  /// These are put in, or get their new weights, once those of `remove` have been taken out.
  std::vector<Item> add{};
  std::vector<std::string> remove{};

  // See `Element`.
  NewValue<std::vector<float>> vector{};
  NewValue<double> score{};
  NewValue<std::optional<std::string>> group{};
  NewValue<std::optional<std::array<std::string, 2>>> ends{};
  NewValue<std::optional<std::int64_t>> expires{};
  NewValue<std::string> data{};
  NewValue<std::optional<double>> size{};
  NewValue<bool> given{};
  NewValue<std::optional<double>> weight{};
  NewValue<std::vector<std::string>> tags{};

  bool operator==(const Amend&) const = default;
};

/// Makes each end an item of the other. An absent end is created with itself as an item, and goes
/// again with its last link, unless it has been inserted or amended meanwhile.
struct Link {
  std::array<std::string, 2> ends{};
  double weight = 1;
  /// The time at which `Expire` takes the items out again.
  std::optional<std::int64_t> expires{};
  /// Only the second end becomes an item of the first.
  bool directed = false;

  bool operator==(const Link&) const = default;
};

/// Takes each end out of the other's items, however it came there.
struct Unlink {
  std::array<std::string, 2> ends{};
  bool directed = false;

  bool operator==(const Unlink&) const = default;
};

/// Keeps a selection under this name from now on, and solves it for the elements that are live. If
/// the name has another problem, that is replaced. If it has the same one, nothing changes.
struct Define {
  std::string name{};
  /// It cannot have a custom objective or matroid, since a log cannot hold code.
  Problem problem{};

  bool operator==(const Define& other) const;
};

/// Ends the selection of this name. The elements stay.
struct Drop {
  std::string name{};

  bool operator==(const Drop&) const = default;
};

/// An update of any kind. Later releases may add kinds, so give a visitor a case for the rest.
using AnyUpdate = std::variant<Insert, Erase, Expire, Solve, Amend, Link, Unlink, Define, Drop>;

struct Rows;

/// Updates that are applied together, in order: all of them, or none.
class Batch {
 public:
  Batch() = default;
  explicit Batch(std::vector<AnyUpdate> updates) : updates_(std::move(updates)) {}

  Batch& add(AnyUpdate update) {
    updates_.push_back(std::move(update));
    return *this;
  }
  Batch& insert(Element element) { return add(Insert{std::move(element)}); }
  /// One insertion for each row, which is copied.
  Batch& insert(const Rows& rows);
  Batch& erase(std::string id) { return add(Erase{std::move(id)}); }
  Batch& amend(Amend amendment) { return add(std::move(amendment)); }
  Batch& link(Link link) { return add(std::move(link)); }
  Batch& unlink(Unlink unlink) { return add(std::move(unlink)); }
  Batch& expire(std::int64_t time) { return add(Expire{time}); }
  Batch& define(std::string name, Problem problem) {
    return add(Define{std::move(name), std::move(problem)});
  }
  Batch& drop(std::string name) { return add(Drop{std::move(name)}); }
  void clear() { updates_.clear(); }

  [[nodiscard]] std::size_t size() const { return updates_.size(); }
  [[nodiscard]] bool empty() const { return updates_.empty(); }
  /// To read them, or to write over them and so reuse their memory.
  [[nodiscard]] const std::vector<AnyUpdate>& updates() const { return updates_; }
  [[nodiscard]] std::vector<AnyUpdate>& updates() { return updates_; }

 private:
  std::vector<AnyUpdate> updates_;
};

}  // namespace dynsub
