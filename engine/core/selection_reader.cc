#include "engine/core/selection_reader.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/core/unions.h"

namespace dynsub::engine {

SelectionReader::SelectionReader(const Core& core, std::string_view name,
                                 const std::optional<std::string>& group)
    : selection_(core.selection(name)) {
  if (selection_.problem().each_group) {
    if (group) only_ = &selection_.selector_of(*group);
    return;
  }
  if (group) require(false, "the selection " + quote(name) + " has no groups: it lacks each-group");
  only_ = &selection_.selector();
}

std::vector<const Selector*> SelectionReader::selectors() const {
  if (only_ != nullptr) return {only_};
  std::vector<const Selector*> all = selection_.group_selectors();
  if (all.empty()) all.push_back(&selection_.selector());
  return all;
}

template <class Report>
Solution SelectionReader::united(Report report) const {
  if (only_ != nullptr) return report(*only_);
  std::vector<Solution> groups;
  for (const Selector* selector : selectors()) groups.push_back(report(*selector));
  Solution all = union_of(std::move(groups));
  all.queries = selection_.queries();
  all.changes = selection_.changes();
  return all;
}

Solution SelectionReader::solution() const {
  return united([](const Selector& selector) { return selector.solution(); });
}

Solution SelectionReader::certify(const Monitor& monitor) const {
  return united([&](const Selector& selector) { return selector.certify(monitor); });
}

RankedSelection SelectionReader::ranking(const Monitor& monitor) const {
  RankedSelection all;
  for (const Selector* selector : selectors()) {
    RankedSelection one = selector->ranking(monitor);
    std::ranges::move(one.ids, std::back_inserter(all.ids));
    std::ranges::copy(one.gains, std::back_inserter(all.gains));
  }
  return all;
}

Assignments SelectionReader::assignments(const Monitor& monitor) const {
  if (only_ != nullptr) return only_->assignments(monitor);
  std::vector<Assignments> groups;
  std::vector<std::vector<Handle>> members;
  for (const Selector* selector : selectors()) {
    groups.push_back(selector->assignments(monitor));
    members.push_back(selector->view().handles(selector->view().slots()));
  }
  return union_of(std::move(groups), selection_.selector().view().collection(), members);
}

Structure SelectionReader::structure() const {
  const std::vector<const Selector*> all = selectors();
  Structure total = all.front()->structure();
  for (const Selector* selector : std::span(all).subspan(1)) {
    const Structure one = selector->structure();
    if (one.regime != total.regime) total.regime = "differs from group to group";
    for (const auto count :
         {&Structure::instances, &Structure::levels, &Structure::chosen, &Structure::buckets,
          &Structure::candidates, &Structure::buffered, &Structure::given})
      total.*count += one.*count;
  }
  return total;
}

std::vector<std::string> SelectionReader::groups() const {
  std::vector<std::string> names;
  if (!selection_.problem().each_group) return names;
  for (const Selector* selector : selectors()) {
    const View& view = selector->view();
    if (view.size() > 0) names.emplace_back(view.names().text(view.group(view.next(no_slot))));
  }
  return names;
}

std::vector<Handle> SelectionReader::picks() const {
  std::vector<Handle> all;
  for (const Selector* selector : selectors())
    std::ranges::copy(selector->selection(), std::back_inserter(all));
  return all;
}

}  // namespace dynsub::engine
