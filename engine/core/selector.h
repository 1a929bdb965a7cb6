#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "dynsub/solution.h"
#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/core/singletons.h"
#include "engine/core/validation.h"
#include "engine/ground/editor.h"

namespace dynsub::engine {

/// Keeps the selection of one problem, over a view of a collection. It knows of no other selector.
/// An update is any number of changes that it hears of, and then a call to `publish`.
class Selector final : public Listener {
 public:
  /// Makes an algorithm that is never saved, such as a baseline, in place of the problem's.
  using Maker = std::function<std::unique_ptr<Algorithm>(Context&)>;

  /// The problem must be valid. The view starts empty.
  Selector(const Collection& collection, std::shared_ptr<const Problem> problem,
           const Resources& resources, Filter filter = {}, Maker stand_in = {});
  /// One with the problem and the state of `old`, whose collection has been copied to this one.
  Selector(const Collection& collection, const Selector& old);

  // These ignore an element that is not for this view.
  void added(Handle handle) override;
  void removing(Handle handle) override;
  void editing(const Edit& edit) override;
  void item_changed(Handle handle, const ItemChange& change) override;
  void edited(const Edit& edit) override;
  void origin_changed(Handle /*handle*/, std::optional<std::uint32_t> /*position*/) override {}
  /// Does nothing if nothing has changed, unless the update `is_turn` for the algorithm anyway.
  void publish(bool is_turn);

  /// A whole update. If `monitor` stops it at a report, the selector is as it was.
  void solve(const Solve& solve, const Monitor& monitor);

  [[nodiscard]] Solution solution() const;
  [[nodiscard]] Solution certify(const Monitor& monitor) const;
  [[nodiscard]] Assignments assignments(const Monitor& monitor = {}) const;
  [[nodiscard]] RankedSelection ranking(const Monitor& monitor) const;
  [[nodiscard]] std::vector<Handle> selection() const {
    return view().handles(algorithm_->selection());
  }
  [[nodiscard]] Structure structure() const;

  /// As it was stated.
  [[nodiscard]] const Problem& problem() const { return *problem_; }
  [[nodiscard]] const View& view() const { return context_.ground; }
  [[nodiscard]] const Counters& counters() const { return context_.counters; }
  [[nodiscard]] double singleton(Handle handle) const {
    return context_.singleton(view().slot_of(handle));
  }
  /// The queries and the other steps, which are counted afresh after a reload.
  [[nodiscard]] std::uint64_t work() const { return counters().queries + context_.steps; }

  // For validation.
  [[nodiscard]] const ProblemCheck& check() const { return check_; }
  [[nodiscard]] Model model() const { return algorithm_->model(); }
  [[nodiscard]] bool takes_given() const { return algorithm_->takes_given(); }
  /// See `Algorithm`.
  [[nodiscard]] bool keeps_identities() const { return algorithm_->keeps_identities(); }
  /// Whether a valid batch can still fail, because a custom objective or matroid throws.
  [[nodiscard]] bool has_user_code() const;
  /// See `Oracles::prepare`.
  std::size_t prepare(Updates coming);

  /// Throws `damaged`.
  void check_invariants() const;

  // The state is the singleton values, the counters and the sections. To load it into a new
  // selector, restore each element, oldest first, and then call `restore` or `rebuild`.

  /// Of a state with these counters. It rises whenever the choices or the sections change.
  [[nodiscard]] std::uint32_t revision(const Counters& counters) const;
  [[nodiscard]] Sections save() const;
  /// See `Algorithm`.
  [[nodiscard]] std::size_t passing_words() const { return algorithm_->passing_words(); }
  void restore_element(Handle handle, double singleton) {
    context_.set_singleton(context_.add(handle), singleton);
  }
  /// Returns the queries that loading took, which are not added to the counters.
  std::uint64_t restore(const Counters& counters, Sections sections);
  /// For sections of another revision: builds the structure anew from the elements.
  void rebuild(const Counters& counters, std::span<const Handle> selection = {});
  /// For a new selector: takes in the elements that the collection has already. It may go on
  /// from a `selection` of distinct elements in place of solving.
  void catch_up(std::span<const Handle> selection = {});

 private:
  [[nodiscard]] std::vector<Sequence> chosen() const;
  [[nodiscard]] Solution solution_with(std::optional<double> certified_bound) const;
  void end_update(bool is_solve);
  void note_selection();

  std::shared_ptr<const Problem> problem_;
  ProblemCheck check_{*problem_};
  mutable Context context_;  // Checking it counts queries, and then takes them back.
  Maker make_;
  Singletons singletons_{context_};
  std::unique_ptr<Algorithm> algorithm_;
  std::vector<Sequence> published_;  // Only with minimums, which any update can change.
  bool is_touched_ = false;
  std::optional<Amendment> amendment_;  // That is under way.
};

}  // namespace dynsub::engine
