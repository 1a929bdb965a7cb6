#include "engine/core/element_check.h"

#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
#include "engine/core/form.h"
#include "engine/objectives/table.h"

namespace dynsub::engine {

ElementCheck::ElementCheck(const Problem& problem)
    : problem_(problem),
      objective_(entry_of(problem.objective)),
      constraint_(kind_of(problem.constraint)) {
  if (const std::vector<PointSet> sets = point_sets_of(problem); !sets.empty()) {
    dimensions_ = sets.front().points.front().size();
    noun_ = sets.front().noun;
  }
}

bool ElementCheck::lacks_items(const Element& element) const {
  return element.items.empty() && !element.vector.empty() && problem_.query.empty() &&
         reads_only_items(payload_of(problem_.objective));
}

void ElementCheck::operator()(const Element& element, bool takes_given) const {
  if (lacks_items(element)) {
    refuse(Reason::no_items, "the objective {} reads items, and {} has only a vector",
           objective_.name, quote(element.id));
  }
  check_part(element, takes_given);
}

void ElementCheck::check_item(const Item& item) const {
  const Element element{.items = {item}};
  for (const Objective& term : terms_of(problem_.objective)) {
    const ObjectiveEntry& entry = entry_of(term);
    if (entry.payload != Payload::vector) check_payload(entry, term, element);
  }
}

void ElementCheck::check_part(const Element& element, bool takes_given) const {
  if (element.score < 0 && !problem_.costs) {
    refuse(Reason::negative_score,
           "the score {} is negative, and the problem does not declare costs", element.score);
  }
  std::size_t dimensions = dimensions_;
  check_length(element, dimensions, noun_);
  check_payload(objective_, problem_.objective, element);
  if (!problem_.query.empty()) require_vector(element, "the query");
  if (problem_.each_group && !element.group)
    refuse(Reason::no_group, "{} has no group, which each-group needs", quote(element.id));
  if (element.given && !takes_given) {
    refuse("{} is given, and only the algorithm {} takes given elements{}", quote(element.id),
           Problem().algorithm,
           is_constrained(problem_.constraint) ? ""
                                               : ", and only with a constraint, such as a large k");
  }
  if (!element.given && constraint_ != nullptr && constraint_->check_element != nullptr)
    constraint_->check_element(element);
}

void ElementCheck::check_live(const Collection& collection, std::span<const Handle> handles,
                              bool takes_given, const std::string& user, Monitor monitor) const {
  Element element;
  for (const Handle handle : handles) {
    monitor.count();
    collection.read(handle, element, ~parts<&Element::data, &Element::tags>);
    try {
      (*this)(element, takes_given);
    } catch (const Error& error) {
      refuse_as_unsuited(error, element.id, user);
    }
  }
}

void refuse_as_unsuited(const Error& cause, std::string_view id, std::string_view user) {
  refuse(cause.reason(), "{} does not suit {}: {}", quote(id), user, cause.what());
}

}  // namespace dynsub::engine
