#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>

#include "dynsub/problem.h"
#include "engine/base/ranked.h"
#include "engine/base/setting.h"
#include "engine/ground/collection.h"

namespace dynsub::engine {

/// An independent set of a matroid, as a sequence. Algorithms reach it through `IndependentSet`,
/// which adds the size limit and counts the queries.
class MatroidOracle {
 public:
  virtual ~MatroidOracle() = default;

  /// Whether the first `length` elements, which do not include `slot`, stay independent with it.
  virtual bool allows(Slot slot, std::size_t length) = 0;
  virtual void push(Slot slot) = 0;
  virtual void truncate(std::size_t length) = 0;
};

/// An independent set whose members have ranks, and which any of them can leave. Algorithms reach
/// it through `ExchangeSet`, which describes these calls and adds the size limit.
class ExchangeOracle {
 public:
  virtual ~ExchangeOracle() = default;

  virtual void add(const Ranked& member) = 0;
  virtual void remove(const Ranked& member) = 0;
  virtual void clear() = 0;
  virtual std::optional<Slot> room_for(Slot slot) = 0;
  virtual bool allows(Slot slot) { return room_for(slot) == no_slot; }
};

template <class Oracle, class Interface = MatroidOracle>
std::unique_ptr<Interface> make_matroid(const Constraint& constraint, const GroundSet& ground) {
  return std::make_unique<Oracle>(constraint, ground);
}

/// What an element competes for, or `no_name`. Elements that share a key are *rivals*, and one
/// is likely to fit where the other has left.
using ConflictKeys = std::array<Name, 2>;

/// All that the rest of the project knows of a kind of matroid.
struct MatroidEntry {
  std::string_view noun;  ///< For messages: "a forest".
  bool (*is_asked_for)(const Constraint&);
  SettingEntries<Constraint> settings;
  std::unique_ptr<MatroidOracle> (*make)(const Constraint&, const GroundSet&);
  /// These two may be left out. With them, `auto` stays fast where much is chosen.
  std::unique_ptr<ExchangeOracle> (*make_exchanges)(const Constraint&, const GroundSet&) = nullptr;
  ConflictKeys (*conflict_keys)(const GroundSet&, Slot) = nullptr;
  /// If given, throws `invalid_problem` for settings that make no sense.
  void (*check)(const Constraint&) = nullptr;
  /// If given, throws `invalid_update` for an element that lacks what the matroid reads.
  void (*check_element)(const Element&) = nullptr;
  bool is_user_code = false;
};

// An algorithm may treat the matroids of groups, the simplest, in a faster way of its own.

inline bool has_quotas(const Constraint& constraint) {
  return constraint.per_group || !constraint.quotas.empty();
}
inline bool has_minimums(const Constraint& constraint) { return !constraint.at_least.empty(); }

/// The most and the fewest elements that may be chosen from this group.
[[nodiscard]] std::size_t quota_of(const Constraint& constraint, std::string_view group);
[[nodiscard]] std::size_t minimum_of(const Constraint& constraint, std::string_view group);
[[nodiscard]] std::size_t sum_of_minimums(const Constraint& constraint);

inline ConflictKeys group_as_key(const GroundSet& ground, Slot slot) {
  return {ground.group(slot), no_name};
}
/// Throws `invalid_problem`.
void check_group_names(const Constraint& constraint);

}  // namespace dynsub::engine
