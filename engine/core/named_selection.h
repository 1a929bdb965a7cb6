#pragma once

#include <absl/container/flat_hash_map.h>

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/core/element_check.h"
#include "engine/core/selector.h"
#include "engine/ground/filter.h"

namespace dynsub::engine {

/// A problem under a name.
struct Definition {
  Sequence number = 0;  ///< Of the update that made it, or 0 for the first problem.
  std::string name;
  std::shared_ptr<const Problem> problem;
};

/// The selectors of one definition: a single one or, under `each_group`, one for each group that
/// has elements. A group's selector begins with its first element, and ends with its last.
class NamedSelection {
 public:
  /// The problem must be valid. It starts with no elements. Updates go into `journal`, if given.
  NamedSelection(const Collection& collection, Definition definition, const Resources& resources,
                 Journal* journal = nullptr, const Selector::Maker& stand_in = {});
  /// One with the state of `old`, whose collection has been copied to this one.
  NamedSelection(const Collection& collection, const NamedSelection& old);

  [[nodiscard]] const Definition& definition() const { return definition_; }
  [[nodiscard]] const std::string& name() const { return definition_.name; }
  [[nodiscard]] const Problem& problem() const { return *definition_.problem; }
  [[nodiscard]] Filter filter() const { return Filter::of(problem()); }
  [[nodiscard]] const ElementCheck& check() const { return check_; }
  /// Whether this is its problem, and no solve has changed its k since.
  [[nodiscard]] bool is_defined_by(const Problem& other) const;

  /// Under `each_group` this one stays empty, and stands for any group that has no elements.
  [[nodiscard]] const Selector& selector() const { return *single_; }
  [[nodiscard]] Selector& selector() { return *single_; }
  [[nodiscard]] const Selector& selector_of(std::string_view group) const;
  /// In the order of the groups' names.
  [[nodiscard]] std::vector<const Selector*> group_selectors() const;
  [[nodiscard]] std::size_t group_count() const { return groups_.size(); }
  /// Its picks, as moves that begin it. The first has no group.
  [[nodiscard]] std::vector<Move> first_moves() const;
  /// Those of all its selectors, also of groups that have ended.
  [[nodiscard]] std::uint64_t queries() const;
  [[nodiscard]] std::uint64_t changes() const;

  // An update is any number of calls to these three, for elements that match, and then `publish`.
  /// The selector to tell of a change to this element.
  Selector& touch(Handle handle);
  void remove(Handle handle);
  /// Makes the update one for the algorithm, even if no element changes.
  void give_turn() { touch(*single_, no_name); }
  [[nodiscard]] bool is_touched() const { return !touched_.empty(); }
  /// Returns the queries that the update took.
  std::uint64_t publish();

  /// See `Selector` for these. `handles` are the elements that match, oldest first.
  void solve(const Solve& solve, const Monitor& monitor);
  void catch_up(std::span<const Handle> handles, std::span<const Handle> selection,
                const Monitor& monitor);
  void check_invariants(std::span<const Handle> handles) const;

  /// Adds its whole state to `sections`, under keys that begin with its number.
  void pack(Sections& sections) const;
  /// For a new one: takes that out again.
  Loading unpack(std::span<const Handle> handles, Sections& sections);

 private:
  struct Touched {
    Selector* selector;
    std::uint64_t queries;  // Before the update.
    std::uint64_t changes;
  };

  void touch(Selector& selector, Name group);
  [[nodiscard]] Name group_of(Handle handle) const;
  Selector& selector_for(Handle handle);

  const Collection& collection_;
  const Resources& resources_;
  Journal* journal_;
  Definition definition_;
  ElementCheck check_{problem()};
  std::unique_ptr<Selector> single_;
  absl::flat_hash_map<Name, std::unique_ptr<Selector>> groups_;
  std::uint64_t queries_ = 0;  // Of the groups.
  std::uint64_t changes_ = 0;
  std::vector<Touched> touched_;
  std::vector<std::unique_ptr<Selector>> ended_;  // In this update.
};

/// The group of a selector that has elements.
[[nodiscard]] std::string group_name(const Selector& selector);

}  // namespace dynsub::engine
