#include "engine/core/selection_reader.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/core/explain.h"
#include "engine/core/unions.h"

namespace dynsub::engine {

SelectionReader::SelectionReader(const Core& core, std::string_view name,
                                 const std::optional<std::string>& group)
    : selection_(core.selection(name)) {
  if (group) {
    require_groups(name, selection_.problem().each_group);
    only_ = &selection_.selector_of(*group);
  } else if (!selection_.problem().each_group) {
    only_ = &selection_.selector();
  }
}

void require_groups(std::string_view name, bool each_group) {
  if (each_group) return;
  require(false, "the selection " + quote(name) + " has no groups: it lacks each-group");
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

Solution SelectionReader::quick_solution(bool& lacks_certificate) const {
  return united([&](const Selector& selector) {
    const Figures figures = selector.figures();
    lacks_certificate = lacks_certificate || figures.lacks_certificate;
    return report(selector.problem(), selector.view().collection().log, figures, selector.picks());
  });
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

Explanation SelectionReader::explain(std::string_view id, const Monitor& monitor) const {
  const Collection& collection = selection_.selector().view().collection();
  const Handle handle = collection.find(id);
  Explanation why;
  if (handle != no_handle) why = explain_filter(selection_.filter(), Tags(collection, handle));
  if (handle != no_handle && why.obstacle.empty()) {
    std::optional<std::string> group;
    if (selection_.problem().each_group)
      group = collection.names().text(collection.field<&Element::group>(handle));
    why = (group ? selection_.selector_of(*group) : selection_.selector()).explain(handle, monitor);
    why.group = group;
  }
  why.sequence = collection.log.sequence;
  why.id = id;
  why.reason = reason_for(why, selection_.problem());
  return why;
}

std::vector<std::string> SelectionReader::groups() const {
  std::vector<std::string> names;
  if (!selection_.problem().each_group) return names;
  for (const Selector* selector : selectors()) {
    if (selector->view().size() > 0) names.push_back(group_name(*selector));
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
