#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "dynsub/engine.h"
#include "engine/archive.h"
#include "engine/counters.h"

namespace dynsub::engine {

class GroundSet;

/// The state machine inside both `Engine` and `Store`. Its state is a function of the problem and
/// the updates: validating, reading, checking and saving leave no trace in it.
class Core {
 public:
  /// Throws `invalid_problem`.
  explicit Core(Problem problem, std::size_t cache_bytes = EngineOptions().cache_bytes);
  Core(const Core&) = delete;
  Core& operator=(const Core&) = delete;
  ~Core();

  /// Throws `invalid_update` unless the whole batch may be applied.
  void validate(std::span<const Update> updates, bool strict) const;
  /// Applies a batch that has been validated. If that throws, the Core can only be destroyed.
  void apply(std::span<const Update> updates);

  [[nodiscard]] Solution solution() const;
  [[nodiscard]] std::vector<Slot> selection() const;
  [[nodiscard]] Structure structure() const;
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] std::size_t cache_bytes() const { return cache_bytes_; }
  [[nodiscard]] const Counters& counters() const;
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
  void restore_element(const Element& element, Sequence sequence, double singleton);
  /// Returns the queries that loading took, which are not added to the counters.
  std::uint64_t restore(const Counters& counters, Sections sections);
  /// For sections of another revision: builds the structure anew from the elements.
  void rebuild(const Counters& counters);

  /// `observer` is told the insertion sequence of each element that is deleted or replaced.
  void observe_erasures(std::function<void(Sequence)> observer) { on_erase_ = std::move(observer); }

 private:
  struct State;

  void insert(const Element& element);
  void erase(Slot slot);
  void apply_one(const Update& update);
  void give_back_memory();

  Problem problem_;
  std::size_t cache_bytes_;
  std::unique_ptr<State> state_;
  std::function<void(Sequence)> on_erase_;
};

}  // namespace dynsub::engine
