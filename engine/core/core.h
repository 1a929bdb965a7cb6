#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/core/selector.h"

namespace dynsub::engine {

/// The state machine inside both `Engine` and `Store`: a collection, and the selectors to which it
/// routes each change. Its state is a function of the problems and the updates: validating,
/// reading, checking and saving leave no trace in it.
class Core {
 public:
  /// With one selector, the *main* one, over the whole collection. Throws `invalid_problem`.
  explicit Core(Problem problem, Resources resources = {}, const Selector::Maker& stand_in = {});

  /// Adds a selector, and returns its number. Throws `invalid_problem`, or `invalid_update` if a
  /// live element that matches does not suit the problem.
  std::size_t add_selector(Problem problem, Filter filter);

  /// Throws `invalid_update` unless the whole batch may be applied.
  void validate(std::span<const Update> updates, bool strict, const Warn& warn = {}) const;
  /// Applies a batch that has been validated. A `Solve` is for the main selector. If `progress`
  /// throws, the updates that are done stay applied. After any other exception, the Core is no
  /// longer whole and can only be destroyed.
  void apply(std::span<const Update> updates, const Progress& progress = {});
  [[nodiscard]] bool is_whole() const { return is_whole_; }

  /// These references last until the next `apply`.
  [[nodiscard]] const Collection& collection() const { return *collection_; }
  [[nodiscard]] const Selector& selector(std::size_t number = 0) const {
    return *selectors_[number];
  }

  /// The main selector's. This reference lasts as long as the Core.
  [[nodiscard]] const Problem& problem() const { return selector().problem(); }
  [[nodiscard]] const LogCounters& log() const { return collection_->log; }
  [[nodiscard]] const Resources& resources() const { return resources_; }

  /// Throws `damaged`.
  void check_invariants() const;

  /// To load a new Core, restore each element with its singleton value for the main selector,
  /// oldest first, and then call `restore` or `rebuild`. See `Selector` for those.
  void restore_element(const Element& element, Sequence sequence, double singleton);
  /// The same with the items given apart, which is faster.
  void restore_element(const Element& rest, ItemList items, Sequence sequence, double singleton);
  std::uint64_t restore(const LogCounters& log, const Counters& counters, Sections sections);
  void rebuild(const LogCounters& log, const Counters& counters);

  /// `observer` is told the insertion sequence of each element that is deleted or replaced.
  void observe_erasures(std::function<void(Sequence)> observer) { on_erase_ = std::move(observer); }

 private:
  void apply_all(std::span<const Update> updates, const Monitor& solve_monitor);
  void apply_one(const Update& update, const Monitor& solve_monitor);
  void erase(Handle handle);
  void give_back_memory();

  Resources resources_;
  Monitor monitor_ = resources_.monitor;
  bool has_stand_in_;
  bool is_whole_ = true;
  std::unique_ptr<Collection> collection_ = std::make_unique<Collection>();
  std::vector<std::unique_ptr<Selector>> selectors_;
  std::function<void(Sequence)> on_erase_;
};

}  // namespace dynsub::engine
