#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "dynsub/engine.h"
#include "engine/base/counters.h"
#include "engine/base/resources.h"
#include "engine/ground/archive.h"

namespace dynsub::engine {

class Algorithm;
struct Context;
class GroundSet;
struct ItemList;

/// The state machine inside both `Engine` and `Store`. Its state is a function of the problem and
/// the updates: validating, reading, checking and saving leave no trace in it.
class Core {
 public:
  using Maker = std::function<std::unique_ptr<Algorithm>(Context&)>;

  /// Throws `invalid_problem`. `stand_in` replaces the problem's algorithm with one that is never
  /// saved, such as a baseline.
  explicit Core(Problem problem, Resources resources = {}, const Maker& stand_in = {});
  Core(const Core&) = delete;
  Core& operator=(const Core&) = delete;
  ~Core();

  /// Throws `invalid_update` unless the whole batch may be applied.
  void validate(std::span<const Update> updates, bool strict, const Warn& warn = {}) const;
  /// Applies a batch that has been validated. If that throws, the Core can only be destroyed.
  /// A long solve calls `pulse` now and then. If that throws, the Core is as it was before the
  /// solve.
  void apply(std::span<const Update> updates, const Pulse& pulse = {});

  [[nodiscard]] Solution solution() const;
  [[nodiscard]] Solution certify(const StageProgress& progress) const;
  [[nodiscard]] Assignments assignments(const StageProgress& progress = {}) const;
  [[nodiscard]] std::vector<Slot> selection() const;
  [[nodiscard]] Structure structure() const;
  /// As it was stated.
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Resources& resources() const { return resources_; }
  [[nodiscard]] const Counters& counters() const;
  /// The queries and the other steps, which are counted afresh after a reload.
  [[nodiscard]] std::uint64_t work() const;
  [[nodiscard]] const GroundSet& ground() const;

  /// Whether a valid batch can still fail, because a custom objective or matroid throws.
  [[nodiscard]] bool has_user_code() const;

  /// Throws `damaged`.
  void check_invariants() const;

  // The state is the live elements, the counters and the sections. To load it into a new Core,
  // restore each element, oldest first, and then call `restore` or `rebuild`.

  /// Rises whenever the algorithm's choices or its sections change.
  [[nodiscard]] std::uint32_t revision() const;
  [[nodiscard]] Sections save() const;
  /// See `Algorithm`.
  [[nodiscard]] std::size_t passing_words() const;
  void restore_element(const Element& element, Sequence sequence, double singleton);
  /// The same with the items given apart, which is faster.
  void restore_element(const Element& rest, ItemList items, Sequence sequence, double singleton);
  /// Returns the queries that loading took, which are not added to the counters.
  std::uint64_t restore(const Counters& counters, Sections sections);
  /// For sections of another revision: builds the structure anew from the elements.
  void rebuild(const Counters& counters);

  /// `observer` is told the insertion sequence of each element that is deleted or replaced.
  void observe_erasures(std::function<void(Sequence)> observer) { on_erase_ = std::move(observer); }

 private:
  struct State;

  [[nodiscard]] Solution solution_with(std::optional<double> certified_bound) const;
  void insert(const Element& element);
  void erase(Slot slot);
  void apply_one(const Update& update);
  void apply_solve(const Update& update, const Pulse& pulse);
  void give_back_memory();

  Problem problem_;
  Resources resources_;
  bool has_stand_in_;
  std::unique_ptr<State> state_;
  std::function<void(Sequence)> on_erase_;
};

/// Calls `apply` on the updates: on all at once or, with `progress`, on a few at a time. It
/// is given a pulse too, which tells the same progress again.
template <class Apply>
void in_steps(std::span<const Update> updates, const Progress& progress, Apply apply) {
  if (!progress) return apply(updates, Pulse());
  constexpr std::size_t step = 16;
  for (std::size_t done = 0; done < updates.size();) {
    const auto next = updates.subspan(done, std::min(step, updates.size() - done));
    apply(next, [&] { progress(done); });
    progress(done += next.size());
  }
}

}  // namespace dynsub::engine
