#include "engine/core/named_selection.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "dynsub/settings.h"
#include "engine/base/hash.h"
#include "engine/base/invariant.h"

namespace dynsub::engine {
namespace {

// No user's text goes into a key, so a group is known by the identity of its oldest element.
Sequence oldest_of(const Selector& selector) {
  return selector.view().sequence(selector.view().next(no_slot));
}

std::string key_for(std::uint64_t number) { return fmt::format("#{:x}", number); }

// Groups are saved in *bundles* of a few dozen. That takes few records, and a change to one group
// still has little written.
std::size_t bundles_for(std::size_t groups) { return std::bit_ceil(groups / 32 + 1); }
std::size_t bundle_of(Sequence oldest, std::size_t bundles) {
  return hash_words(oldest, 0, 0) % bundles;
}

}  // namespace

NamedSelection::NamedSelection(const Collection& collection, Definition definition,
                               const Resources& resources, Journal* journal,
                               const Selector::Maker& stand_in)
    : collection_(collection),
      resources_(resources),
      journal_(journal),
      definition_(std::move(definition)),
      single_(std::make_unique<Selector>(collection, problem(), resources, stand_in)) {}

NamedSelection::NamedSelection(const Collection& collection, const NamedSelection& old)
    : collection_(collection),
      resources_(old.resources_),
      journal_(old.journal_),
      definition_(old.definition_),
      single_(std::make_unique<Selector>(collection, *old.single_)),
      queries_(old.queries_),
      changes_(old.changes_) {
  for (const auto& [group, selector] : old.groups_) {
    groups_.emplace(collection.names().find(old.collection_.names().text(group)),
                    std::make_unique<Selector>(collection, *selector));
  }
}

bool NamedSelection::is_defined_by(const Problem& other) const {
  return single_->counters().k == 0 && hash_of(problem()) == hash_of(other);
}

const Selector& NamedSelection::selector_of(std::string_view group) const {
  const auto found = groups_.find(collection_.names().find(group));
  return found == groups_.end() ? *single_ : *found->second;
}

std::vector<const Selector*> NamedSelection::group_selectors() const {
  std::vector<std::pair<std::string_view, const Selector*>> named;
  named.reserve(groups_.size());
  for (const auto& [group, selector] : groups_)
    named.emplace_back(collection_.names().text(group), selector.get());
  std::ranges::sort(named);
  std::vector<const Selector*> selectors(named.size());
  std::ranges::transform(named, selectors.begin(), [](const auto& entry) { return entry.second; });
  return selectors;
}

std::vector<Move> NamedSelection::first_moves() const {
  std::vector<Move> moves;
  const auto add = [&](const Selector& selector, std::optional<std::string> group) {
    std::vector<std::string> ids;
    for (const Handle handle : selector.selection()) ids.emplace_back(collection_.id_text(handle));
    std::ranges::sort(ids);
    moves.push_back({{collection_.log.sequence, name(), std::move(group), std::move(ids), {}}});
  };
  add(*single_, std::nullopt);
  moves.front().event =
      problem().each_group ? Move::Event::defined_by_groups : Move::Event::defined;
  for (const Selector* selector : group_selectors()) {
    add(*selector, group_name(*selector));
    if (moves.back().entered.empty()) moves.pop_back();
  }
  return moves;
}

std::uint64_t NamedSelection::queries() const {
  return problem().each_group ? queries_ : single_->counters().queries;
}

std::uint64_t NamedSelection::changes() const {
  return problem().each_group ? changes_ : single_->counters().changes;
}

Name NamedSelection::group_of(Handle handle) const {
  return problem().each_group ? collection_.field<&Element::group>(handle) : no_name;
}

Selector& NamedSelection::selector_for(Handle handle) {
  if (!problem().each_group) return *single_;
  std::unique_ptr<Selector>& selector = groups_[group_of(handle)];
  if (!selector) selector = std::make_unique<Selector>(collection_, problem(), resources_);
  return *selector;
}

void NamedSelection::touch(Selector& selector, Name group) {
  if (std::exchange(selector.is_touched, true)) return;
  if (journal_ != nullptr && !selector.is_tracked()) {
    selector.track(group == no_name ? std::nullopt
                                    : std::optional<std::string>(collection_.names().text(group)));
  }
  touched_.push_back({&selector, selector.counters().queries, selector.counters().changes});
}

Selector& NamedSelection::touch(Handle handle) {
  Selector& selector = selector_for(handle);
  touch(selector, group_of(handle));
  return selector;
}

// A group that ends gives up its place at once, since another may get its name's number.
void NamedSelection::remove(Handle handle) {
  Selector& selector = touch(handle);
  selector.removing(handle);
  if (!problem().each_group || selector.view().size() > 0) return;
  ended_.push_back(std::move(groups_.extract(group_of(handle)).mapped()));
}

std::uint64_t NamedSelection::publish() {
  const std::uint64_t before = queries_;
  for (const auto [selector, queries, changes] : touched_) {
    selector->is_touched = false;
    selector->publish();
    if (journal_ != nullptr) selector->write(*journal_, name());
    queries_ += selector->counters().queries - queries;
    changes_ += selector->counters().changes - changes;
  }
  touched_.clear();
  ended_.clear();
  return queries_ - before;
}

// Groups are not stopped on the way, which would leave some of them solved.
void NamedSelection::solve(const Solve& solve, const Monitor& monitor) {
  const auto solve_one = [&](Selector& selector, std::optional<std::string> group,
                             const Monitor& watcher) {
    if (journal_ != nullptr && !selector.is_tracked()) selector.track(std::move(group));
    selector.solve(solve, watcher);
    if (journal_ != nullptr) selector.write(*journal_, name());
  };
  if (!problem().each_group) return solve_one(*single_, std::nullopt, monitor);
  for (const Selector* in_order : group_selectors()) {
    const View& view = in_order->view();
    Selector& selector = selector_for(view.handle(view.next(no_slot)));
    const Counters before = selector.counters();
    solve_one(selector, group_name(selector), {});
    queries_ += selector.counters().queries - before.queries;
    changes_ += selector.counters().changes - before.changes;
  }
}

void NamedSelection::catch_up(std::span<const Handle> handles, std::span<const Handle> selection,
                              const Monitor& monitor) {
  const auto take_in = [&](Selector& selector, std::span<const Handle> members,
                           std::span<const Handle> chosen) {
    selector.catch_up(members, chosen, monitor);
    if (journal_ != nullptr) selector.write(*journal_, name());
  };
  if (!problem().each_group) return take_in(*single_, handles, selection);
  absl::flat_hash_map<Name, std::vector<Handle>> chosen;
  for (const Handle handle : selection) chosen[group_of(handle)].push_back(handle);
  for (const std::vector<Handle>& members : by_group(collection_, handles)) {
    Selector& selector = selector_for(members.front());
    take_in(selector, members, chosen[group_of(members.front())]);
    queries_ += selector.counters().queries;
    changes_ += selector.counters().changes;
  }
}

void NamedSelection::check_invariants(std::span<const Handle> handles) const {
  const auto check = [](const Selector& selector, std::span<const Handle> members) {
    invariant(std::ranges::equal(selector.view().handles(selector.view().slots()), members),
              "a view has the elements that match, in their order");
    selector.check_invariants();
  };
  if (!problem().each_group) return check(*single_, handles);
  const std::vector<std::vector<Handle>> groups = by_group(collection_, handles);
  const std::vector<const Selector*> selectors = group_selectors();
  invariant(groups.size() == selectors.size(), "each group has a selector");
  for (std::size_t i = 0; i < groups.size(); ++i) check(*selectors[i], groups[i]);
}

void NamedSelection::pack(Sections& sections) const {
  const std::string key = key_for(definition_.number);
  if (!problem().each_group) return sections.nest(key, single_->pack());
  sections[Family::levels][key] = {queries_, changes_};
  std::vector<std::vector<const Selector*>> bundles(bundles_for(groups_.size()));
  for (const auto& [group, selector] : groups_)
    bundles[bundle_of(oldest_of(*selector), bundles.size())].push_back(selector.get());
  for (std::size_t i = 0; i < bundles.size(); ++i) {
    Sections bundle;
    for (const Selector* selector : bundles[i])
      bundle.nest(key_for(oldest_of(*selector)), selector->pack());
    sections.nest(key + key_for(i), bundle);
  }
}

Loading NamedSelection::unpack(std::span<const Handle> handles, Sections& sections) {
  const std::string key = key_for(definition_.number);
  if (!problem().each_group) return single_->unpack(handles, sections.unnest(key));
  Archive::loading_from(sections, {}).section(Family::levels, key, queries_, changes_);
  const std::vector<std::vector<Handle>> groups = by_group(collection_, handles);
  std::vector<Sections> bundles(bundles_for(groups.size()));
  for (std::size_t i = 0; i < bundles.size(); ++i) bundles[i] = sections.unnest(key + key_for(i));
  Loading loading;
  for (const std::vector<Handle>& members : groups) {
    const Sequence oldest = collection_.sequence(members.front());
    loading +=
        selector_for(members.front())
            .unpack(members, bundles[bundle_of(oldest, bundles.size())].unnest(key_for(oldest)));
  }
  invariant(std::ranges::count(bundles, Sections()) == std::ssize(bundles),
            "each saved group has elements");
  return loading;
}

std::string group_name(const Selector& selector) {
  const View& view = selector.view();
  return std::string(view.names().text(view.group(view.next(no_slot))));
}

}  // namespace dynsub::engine
