#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "dynsub/explanation.h"
#include "dynsub/solution.h"
#include "engine/algorithms/algorithm.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/core/pick_tracker.h"
#include "engine/core/report.h"
#include "engine/core/singletons.h"
#include "engine/ground/editor.h"

namespace dynsub::engine {

/// What a selector saves, besides its singleton values.
struct Saved {
  std::uint32_t revision = 0;
  Counters counters;
  Sections sections;

  bool operator==(const Saved&) const = default;
};

/// What loading a saved state took.
struct Loading {
  std::uint64_t queries = 0;
  bool has_rebuilt = false;

  void operator+=(const Loading& more) {
    queries += more.queries;
    has_rebuilt = has_rebuilt || more.has_rebuilt;
  }
};

/// Keeps the selection of one problem, over a view of a collection. It knows of no other selector.
/// An update is any number of changes that it hears of, and then a call to `publish`.
class Selector {
 public:
  /// Makes an algorithm that is never saved, such as a baseline, in place of the problem's.
  using Maker = std::function<std::unique_ptr<Algorithm>(Context&)>;

  /// The problem must be valid, and must outlive this. The view starts empty.
  Selector(const Collection& collection, const Problem& problem, const Resources& resources,
           Maker stand_in = {});
  /// One with the problem and the state of `old`, whose collection has been copied to this one.
  Selector(const Collection& collection, const Selector& old);

  // See `Listener`. These are about the view, which an element may join or leave while it lives.
  void added(Handle handle);
  void removing(Handle handle);
  void editing(const Edit& edit);
  void item_changed(const ItemChange& change);
  void edited(const Edit& edit);
  void publish() { end_update(/*is_solve=*/false); }

  /// A whole update. If `monitor` stops it at a report, the selector is as it was.
  void solve(const Solve& solve, const Monitor& monitor);

  [[nodiscard]] Solution solution() const;
  /// Its two parts, with no certificate.
  [[nodiscard]] Figures figures() const;
  [[nodiscard]] Picks picks() const;
  [[nodiscard]] Solution certify(const Monitor& monitor) const;
  [[nodiscard]] Assignments assignments(const Monitor& monitor = {}) const;
  [[nodiscard]] RankedSelection ranking(const Monitor& monitor) const;
  [[nodiscard]] std::vector<Handle> selection() const {
    return view().handles(algorithm_->selection());
  }
  [[nodiscard]] Structure structure() const;
  /// For an element of the view.
  [[nodiscard]] Explanation explain(Handle handle, const Monitor& monitor) const;

  /// Between two updates: from now on, it remembers what those do to its picks.
  void track(std::optional<std::string> group);
  [[nodiscard]] bool is_tracked() const { return tracker_ != nullptr; }
  /// Passes that on, after each update.
  void write(Journal& journal, const std::string& name);

  /// As it was stated.
  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const View& view() const { return context_.ground; }
  [[nodiscard]] const Counters& counters() const { return context_.counters; }
  /// As it is saved.
  [[nodiscard]] double singleton(Handle handle) const {
    return saves_singletons() ? context_.singleton(view().slot_of(handle)) : 0;
  }
  /// The queries and the other steps, which are counted afresh after a reload.
  [[nodiscard]] std::uint64_t work() const { return counters().queries + context_.steps; }

  // For validation.
  [[nodiscard]] Model model() const { return algorithm_->model(); }
  [[nodiscard]] bool takes_given() const { return algorithm_->takes_given(); }
  /// See `Algorithm`.
  [[nodiscard]] bool keeps_identities() const { return algorithm_->keeps_identities(); }
  /// See `Oracles::prepare`.
  std::size_t prepare(Updates coming);

  /// Throws `damaged`.
  void check_invariants() const;

  // The state is the singleton values and what `save` gives. To load it into a new selector,
  // restore each element, oldest first, and then call `restore` or `rebuild`.

  /// Of a state with these counters. It rises whenever the choices or the sections change.
  [[nodiscard]] std::uint32_t revision(const Counters& counters) const;
  [[nodiscard]] Saved save() const;
  /// See `Algorithm`.
  [[nodiscard]] std::size_t passing_words() const { return algorithm_->passing_words(); }
  void restore_element(Handle handle, double singleton) {
    context_.set_singleton(context_.add(handle), singleton);
  }
  /// Rebuilds if the revision is another.
  Loading restore(Saved saved);
  /// Builds the structure anew from the elements.
  void rebuild(const Counters& counters, std::span<const Handle> selection = {});

  /// The whole state as sections, and the way back for a new selector with the same members.
  [[nodiscard]] Sections pack() const;
  Loading unpack(std::span<const Handle> members, Sections sections);

  /// For a new selector: takes in live elements, oldest first. It may go on from a `selection` of
  /// distinct elements in place of solving. If `monitor` stops it, it can only be destroyed.
  void catch_up(std::span<const Handle> members, std::span<const Handle> selection,
                const Monitor& monitor);

  bool is_touched = false;  ///< For its owner, who publishes it once for each update.

 private:
  [[nodiscard]] std::vector<Sequence> chosen() const;
  [[nodiscard]] Claims claims() const;
  [[nodiscard]] bool saves_singletons() const {
    return context_.oracles && !context_.oracles->is_sampled();
  }
  [[nodiscard]] bool is_cheap_to_certify() const;
  void end_update(bool is_solve);
  void note_selection();

  const Problem& problem_;
  mutable Context context_;  // Checking it counts queries, and then takes them back.
  Maker make_;
  Singletons singletons_{context_};
  std::unique_ptr<Algorithm> algorithm_;
  std::vector<Sequence> published_;     // Only with minimums, which any update can change.
  std::optional<Amendment> amendment_;  // That is under way.
  std::unique_ptr<PickTracker> tracker_;
};

}  // namespace dynsub::engine
