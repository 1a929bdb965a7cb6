#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/core/selector.h"
#include "engine/ground/editor.h"

namespace dynsub::engine {

/// The state machine inside both `Engine` and `Store`: a collection, and the selectors to which it
/// routes each change. Its state is a function of the problems and the updates: validating,
/// reading, checking and saving leave no trace in it.
class Core final : private Listener {
 public:
  /// With one selector, the *main* one, over the whole collection. Throws `invalid_problem`.
  explicit Core(Problem problem, Resources resources = {}, const Selector::Maker& stand_in = {});

  /// Adds a selector, and returns its number. Throws `invalid_problem`, or `invalid_update` if a
  /// live element that matches does not suit the problem.
  std::size_t add_selector(Problem problem, Filter filter);

  /// Throws `invalid_update` unless the whole batch may be applied.
  void validate(Updates updates, bool strict, const Warn& warn = {}) const;
  /// Applies a batch that has been validated. A `Solve` is for the main selector. If `progress`
  /// throws, the updates that are done stay applied. After any other exception, the Core is no
  /// longer whole and can only be destroyed.
  void apply(Updates updates, const Progress& progress = {});
  /// For a new Core: see `Engine::start_from`. The insertions have been validated strictly.
  void start_from(std::span<const Update> insertions, std::span<const std::size_t> chosen);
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

  /// To load a new Core, restore each element with its singleton value for the main selector, and
  /// then call `restore` or `rebuild`. See `Selector` for those.
  void restore_element(const Element& element, const Origin& origin, double singleton);
  /// The same with the items given apart, which is faster.
  void restore_element(const Element& rest, ItemList items, const Origin& origin, double singleton);
  std::uint64_t restore(const LogCounters& log, const Counters& counters, Sections sections);
  void rebuild(const LogCounters& log, const Counters& counters);

  /// `observer` hears of each change too, and must outlive the updates.
  void observe(Listener& observer) { observer_ = &observer; }

 private:
  void apply_all(Updates updates, const Monitor& solve_monitor);
  void apply_one(UpdateRef update, const Monitor& solve_monitor);
  void end_restoring();

  void added(Handle handle) override;
  void removing(Handle handle) override;
  void editing(const Edit& edit) override;
  void item_changed(Handle handle, const ItemChange& change) override;
  void edited(const Edit& edit) override;
  void origin_changed(Handle handle, std::optional<std::uint32_t> position) override;
  template <class... Arguments>
  void tell(void (Listener::*event)(Arguments...), std::type_identity_t<Arguments>... arguments);

  void give_back_memory();

  Resources resources_;
  Monitor monitor_ = resources_.monitor;
  bool has_stand_in_;
  bool is_whole_ = true;
  std::unique_ptr<Collection> collection_ = std::make_unique<Collection>();
  std::vector<std::unique_ptr<Selector>> selectors_;
  Listener* observer_ = nullptr;
  std::vector<double> singletons_;  // By handle, while it is being loaded.
};

}  // namespace dynsub::engine
