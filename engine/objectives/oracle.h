#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>

#include "dynsub/problem.h"
#include "engine/base/resources.h"
#include "engine/base/types.h"
#include "engine/base/updates.h"
#include "engine/ground/view.h"

// What an objective implements. Algorithms reach these through `Chain` and `Subset`, which add the
// scores and count the queries. An oracle only ever holds live elements.

namespace dynsub::engine {

/// A sequence of elements. Its answers depend only on what it holds, in order.
class ChainOracle {
 public:
  virtual ~ChainOracle() = default;

  /// f(slot | the first `length` elements), which do not include it.
  virtual double gain(Slot slot, std::size_t length) = 0;
  virtual void push(Slot slot) = 0;
  virtual void truncate(std::size_t length) = 0;

  /// Whether gains are so dear just now that greedy should rule elements out by their *ceilings*
  /// first: numbers that are no smaller than their gains against the whole sequence. That steers
  /// the count of queries, so it must not depend on any cache.
  [[nodiscard]] virtual bool has_ceilings() const { return false; }
  /// Both write a number for each of the slots.
  virtual void ceilings(std::span<const Slot> /*slots*/, double* /*out*/) {}
  virtual void gains(std::span<const Slot> slots, std::size_t length, double* out) {
    for (const Slot slot : slots) *out++ = gain(slot, length);
  }
};

/// A set of elements, and a number that f of no subset of them is above.
class Envelope {
 public:
  virtual ~Envelope() = default;
  virtual void add(Slot slot) = 0;
  virtual void remove(Slot slot) = 0;
  virtual double value() = 0;
};

/// A set of elements. Its answers depend only on what it holds, in any order. For a monotone
/// objective it is an envelope as it stands.
class SetOracle : public Envelope {
 public:
  /// f(S + slot) − f(S), for an element outside the set.
  virtual double gain(Slot slot) = 0;
  /// f(S) − f(S − slot), for a member.
  virtual double loss(Slot slot) = 0;

  /// Only for an itemwise objective. One item of an element has changed, which must be told if that
  /// is a member. Returns by how much that raises the element's gain, or its loss if it is one.
  virtual double amend(Slot /*slot*/, const ItemChange& /*change*/, bool /*is_member*/) {
    return 0;
  }

  /// Whether a change makes it build much of the set again.
  [[nodiscard]] virtual bool is_replayed() const { return false; }

  /// f(slot | S − member), for a slot outside S − member.
  virtual double gain_without(Slot slot, Slot member) {
    remove(member);
    const double gained = gain(slot);
    add(member);
    return gained;
  }
};

/// An objective, bound to a ground set.
class Oracles {
 public:
  virtual ~Oracles() = default;

  virtual std::unique_ptr<ChainOracle> chain() = 0;
  virtual std::unique_ptr<SetOracle> set() = 0;
  /// Null unless there is one that takes any number of elements at the cost of their sizes.
  virtual std::unique_ptr<Envelope> envelope() { return nullptr; }

  /// Whether a set can be told of a change to one item, and an element's own value is the sum of
  /// the weights of those of its items that count.
  [[nodiscard]] virtual bool is_itemwise() const { return false; }
  [[nodiscard]] virtual bool counts(Slot /*slot*/, Name /*item*/) const { return true; }

  /// Whether the items that they read are samples, and not the elements' own. Those then change
  /// with other elements, and so do the singleton values.
  [[nodiscard]] virtual bool is_sampled() const { return false; }

  /// How many items a query about the element reads.
  [[nodiscard]] virtual std::size_t items_read(Slot /*slot*/) const { return 0; }

  /// Hints that these updates come next, the first with this sequence number, so that work on them
  /// can be done together. Returns how many it has looked at, which is at least one.
  virtual std::size_t prepare(Updates coming, Sequence /*first*/) { return coming.size(); }
};

/// What an objective's oracles are made from. The references outlive them.
struct OracleInputs {
  const Objective& objective;
  const View& ground;
  Resources resources;
  bool serves_greedy;  ///< Only then are they asked for ceilings.
  std::uint64_t seed = 0;

  [[nodiscard]] OracleInputs without_ceilings() const {
    return {objective, ground, resources, /*serves_greedy=*/false, seed};
  }
};

template <class SomeOracles>
std::unique_ptr<Oracles> make_oracles(const OracleInputs& inputs) {
  return std::make_unique<SomeOracles>(inputs);
}

/// Oracles that all refer to one `Shared`, which holds settings and caches. It may have the
/// optional calls of `Oracles`.
template <class Shared, class ChainType, class SetType>
class SharingOracles final : public Oracles {
 public:
  template <class... More>
  explicit SharingOracles(const OracleInputs& inputs, More... more) : shared_(inputs, more...) {}

  std::unique_ptr<ChainOracle> chain() override { return std::make_unique<ChainType>(shared_); }
  std::unique_ptr<SetOracle> set() override { return std::make_unique<SetType>(shared_); }
  std::unique_ptr<Envelope> envelope() override {
    if constexpr (requires { shared_.envelope(); }) return shared_.envelope();
    return nullptr;
  }
  [[nodiscard]] bool is_itemwise() const override {
    return requires { shared_.counts(no_slot, no_name); };
  }
  [[nodiscard]] bool counts(Slot slot, Name item) const override {
    if constexpr (requires { shared_.counts(slot, item); }) return shared_.counts(slot, item);
    return true;
  }
  [[nodiscard]] std::size_t items_read(Slot slot) const override {
    if constexpr (requires { shared_.items_read(slot); }) return shared_.items_read(slot);
    return 0;
  }
  std::size_t prepare(Updates coming, Sequence first) override {
    if constexpr (requires { shared_.prepare(coming, first); })
      return shared_.prepare(coming, first);
    return coming.size();
  }

 private:
  Shared shared_;
};

/// The usual `Shared` of an objective on items, which needs nothing but the ground set.
struct ItemsAlone : std::reference_wrapper<const View> {
  explicit ItemsAlone(const OracleInputs& inputs) : reference_wrapper(inputs.ground) {}
  [[nodiscard]] std::size_t items_read(Slot slot) const { return get().items(slot).size(); }
};

}  // namespace dynsub::engine
