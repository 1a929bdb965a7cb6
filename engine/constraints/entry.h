#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "dynsub/problem.h"
#include "engine/base/fields.h"
#include "engine/base/ranked.h"
#include "engine/base/setting.h"
#include "engine/ground/view.h"

namespace dynsub::engine {

// A constraint answers three questions: may this element join, which members must leave for it,
// and what does it cost. Each kind answers the first two through the oracles below, and only a
// budget has costs other than 1. A size limit combines with any kind, so the two classes through
// which algorithms reach the oracles add it: `IndependentSet` and `ExchangeSet`.

/// An allowed set, as a sequence.
class PrefixOracle {
 public:
  virtual ~PrefixOracle() = default;

  /// Whether the first `length` elements, which do not include `slot`, stay allowed with it.
  virtual bool allows(Slot slot, std::size_t length) = 0;
  virtual void push(Slot slot) = 0;
  virtual void truncate(std::size_t length) = 0;
};

/// An allowed set whose members have ranks, and which any of them can leave. `ExchangeSet`
/// describes these calls.
class ExchangeOracle {
 public:
  virtual ~ExchangeOracle() = default;

  virtual void add(const Ranked& member) = 0;
  virtual void remove(const Ranked& member) = 0;
  virtual void rerank(const Ranked& before, const Ranked& now) {
    remove(before);
    add(now);
  }

  /// Where any member's leaving helps, it may say `no_slot` although the element is not allowed.
  virtual std::optional<Slot> room_for(Slot slot) = 0;
  virtual bool allows(Slot slot) { return room_for(slot) == no_slot; }
  virtual bool allows_instead(Slot slot, std::span<const Ranked> leavers) {
    for (const Ranked& leaver : leavers) remove(leaver);
    const bool is_allowed = allows(slot);
    for (const Ranked& leaver : leavers) add(leaver);
    return is_allowed;
  }
  virtual bool can_spare(Slot /*member*/) { return true; }
};

template <class Oracle, class Interface = PrefixOracle>
std::unique_ptr<Interface> make_oracle(const Constraint& constraint, const View& ground) {
  return std::make_unique<Oracle>(constraint, ground);
}

/// What an element competes for, or `no_name`. Elements that share a key are *rivals*, and one
/// is likely to fit where the other has left.
using ConflictKeys = std::array<Name, 2>;

/// All that the rest of the project knows of a kind of constraint.
struct ConstraintEntry {
  std::string_view noun;  ///< For messages: "a forest".
  bool (*is_asked_for)(const Constraint&);
  SettingEntries<Constraint> settings;
  /// Null for one that forbids no set.
  std::unique_ptr<PrefixOracle> (*make)(const Constraint&, const View&);
  /// These two may be left out. With them, `auto` stays fast where much is chosen.
  std::unique_ptr<ExchangeOracle> (*make_exchanges)(const Constraint&, const View&) = nullptr;
  ConflictKeys (*conflict_keys)(const View&, Slot) = nullptr;
  /// If given, throws `invalid_problem` for settings that make no sense.
  void (*check)(const Constraint&) = nullptr;
  /// If given, throws `invalid_update` for an element that lacks what the constraint reads.
  void (*check_element)(const Element&) = nullptr;
  /// The parts of an element that its oracles look at.
  Parts reads = ~Parts{0};
  /// If so, one member can always make room for another.
  bool is_matroid = true;
  /// Its tests only compare counts or sums.
  bool is_simple = false;
  bool is_user_code = false;
  /// For people: what keeps an element from joining these, where its oracle says so. It is empty if
  /// that is only the size limit. If it is left out, the noun serves.
  std::string (*obstacle)(const Constraint&, const View&, std::span<const Slot> members,
                          Slot) = nullptr;
};

inline bool has_quotas(const Constraint& constraint) {
  return constraint.per_group || !constraint.quotas.empty();
}
inline bool has_minimums(const Constraint& constraint) { return !constraint.at_least.empty(); }

}  // namespace dynsub::engine
