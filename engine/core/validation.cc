#include "engine/core/validation.h"

#include <cmath>
#include <list>
#include <optional>

#include "dynsub/error.h"
#include "engine/algorithms/table.h"
#include "engine/base/limits.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
#include "engine/core/form.h"
#include "engine/core/model_check.h"
#include "engine/core/selector.h"
#include "engine/ground/preview.h"

namespace dynsub::engine {
namespace {

void check_solve(const Problem& problem, const Solve& solve) {
  if (!algorithm_of(problem).runs_greedy) {
    refuse("only the algorithm {} solves on request, and this is {}", Problem().algorithm,
           problem.algorithm);
  }
  if (!solve.k) return;
  Constraint constraint = problem.constraint;
  constraint.k = solve.k;
  try {
    validate_constraint(constraint);
  } catch (const Error& error) {
    refuse("{}", error.what());
  }
}

template <class Check>
void check_at(std::size_t position, Check check) {
  try {
    check();
  } catch (const Error& error) {
    throw Error(error.code(), error.what(), position, error.reason());
  }
}

// Whether the batch could take some element past a limit. Nearly always it cannot, and then no
// element has to be read.
bool may_outgrow(const Collection& collection, Updates updates) {
  Extent largest;
  Extent added;
  const Overloaded count{
      [&](const Insert& insert) {
        Extent extent{.total = std::abs(insert.element.score)};
        for (const Item& item : insert.element.items) extent.add(item.name.size(), item.weight);
        largest.include(extent);
      },
      [&](const Amend& amendment) {
        for (const Item& item : amendment.add) added.add(item.name.size(), item.weight);
        added.total += std::abs(amendment.score.value.value_or(0));
      },
      [&](const Link& link) { added.add(link.ends[0].size() + link.ends[1].size(), link.weight); },
      [](const auto& /*other*/) {}};
  for (std::size_t i = 0; i < updates.size(); ++i) updates[i].visit(count);
  const auto is_near = [&](Extent extent) {
    extent.include(largest);
    return extent.items + added.items >= limits::items ||
           extent.bytes + added.bytes + limits::name_bytes >= limits::element_text_bytes ||
           !std::isfinite(2 * (extent.total + added.total));
  };
  return is_near(collection.largest_extent(/*exact=*/false)) &&
         is_near(collection.largest_extent(/*exact=*/true));
}

// Takes the updates of a batch in order.
class BatchCheck {
 public:
  BatchCheck(const Collection& collection, std::span<const std::unique_ptr<Selector>> selectors,
             Updates updates, bool strict)
      : selectors_(selectors), is_strict_(strict), dimensions_(collection.log.dimensions) {
    bool has_amendments = false;
    bool has_links = false;
    for (std::size_t i = 0; i < updates.size(); ++i) {
      has_amendments = has_amendments || updates[i].as<Amend>() != nullptr;
      has_links = has_links || updates[i].as<Link>() != nullptr;
    }
    checks_extents_ = (has_amendments || has_links) && may_outgrow(collection, updates);
    if (strict || has_amendments || checks_extents_ || (has_links && !takes_bare_nodes()))
      preview_.emplace(collection);
  }

  void operator()(const Insert& insert) {
    const Element& element = insert.element;
    check_form(element);
    for_each_that_matches(
        element, [&](const ProblemCheck& check, bool takes_given) { check(element, takes_given); });
    check_length(element, dimensions_, "other");
    if (!preview_) return;
    if (is_strict_ && preview_->is_live(element.id))
      refuse(Reason::id_is_live, "the id {} is already live", quote(element.id));
    preview_->insert(element);
  }

  void operator()(const Erase& erase) {
    check_id(erase.id);
    if (!preview_) return;
    if (is_there(erase.id)) preview_->erase(erase.id);
    if (erase.detach) preview_->detach(erase.id);
  }

  void operator()(const Expire& expire) {
    if (!preview_) return;
    for (auto due = preview_->first_due(); due && due->time <= expire.time;
         due = preview_->first_due())
      preview_->erase(due->id);
    preview_->expire(expire.time);
  }

  void operator()(const Solve& solve) {
    check_solve(selectors_.front()->problem(), solve);
    has_set_k_ = has_set_k_ || solve.k;
  }

  void operator()(const Amend& amendment) {
    Element element{.id = amendment.id, .items = amendment.add};
    overwrite_fields(amendment, element);
    check_form(element);
    if (amendment.remove.size() > limits::items)
      refuse("there are more than {} items to remove", limits::items);
    Extent removed;
    for (const std::string& item : amendment.remove) {
      check_name(item, "item");
      removed.add(item.size(), 0);
    }
    check_extent(removed);
    if (!is_there(amendment.id)) return;
    check_length(element, dimensions_, "other");
    std::vector<Item> added = std::move(element.items);
    element = preview_.value().amend(amendment);
    element.items = std::move(added);
    for_each_that_matches(element, [&](const ProblemCheck& check, bool takes_given) {
      check.check_part(element, takes_given);
    });
    if (checks_extents_) check_extent(preview_.value().extent(amendment.id));
  }

  void operator()(const Link& link) {
    try {
      for (const std::string& end : link.ends) check_id(end);
      if (link.weight != 1) {
        const Item item(link.ends[1], link.weight);
        check_weight(item);
        for (const auto& selector : selectors_) selector->check().check_item(item);
      }
    } catch (const Error& error) {
      refuse(error.reason(), "in the link from {} to {}, {}", quote(link.ends[0]),
             quote(link.ends[1]), error.what());
    }
    if (!preview_) return;
    for (const std::string& end : link.ends) {
      if (!preview_->is_live(end)) check_bare_node(end);
    }
    preview_->link(link);
    if (!checks_extents_) return;
    for (const std::string& end : link.ends) check_extent(preview_->extent(end));
  }

  void operator()(const Unlink& unlink) {
    for (const std::string& end : unlink.ends) check_id(end);
    if (preview_) preview_->unlink(unlink);
  }

 private:
  template <class Check>
  void for_each_that_matches(const Element& element, Check check) const {
    for (const auto& selector : selectors_) {
      if (!selector->view().filter().matches(element.group)) continue;
      check(selector->check(),
            selector->takes_given() || (has_set_k_ && selector == selectors_.front()));
    }
  }

  [[nodiscard]] bool is_there(const std::string& id) const {
    const bool is_live = preview_.value().is_live(id);
    if (!is_live && is_strict_) refuse(Reason::id_is_not_live, "the id {} is not live", quote(id));
    return is_live;
  }

  void check_bare_node(const std::string& id) const {
    const Element node{.id = id, .items = {id}};
    try {
      for_each_that_matches(
          node, [&](const ProblemCheck& check, bool /*takes_given*/) { check(node, false); });
    } catch (const Error& error) {
      refuse(error.reason(), "the link would create a node, and {}; insert it first", error.what());
    }
  }

  [[nodiscard]] bool takes_bare_nodes() const {
    try {
      check_bare_node("node");
      return true;
    } catch (const Error&) {
      return false;
    }
  }

  std::span<const std::unique_ptr<Selector>> selectors_;
  bool is_strict_;
  std::size_t dimensions_;
  bool checks_extents_ = false;
  bool has_set_k_ = false;          // `auto` takes given elements from then on.
  std::optional<Preview> preview_;  // Only if it matters what is live.
};

}  // namespace

ProblemCheck::ProblemCheck(const Problem& problem)
    : problem_(problem),
      objective_(entry_of(problem.objective)),
      constraint_(kind_of(problem.constraint)) {
  if (const std::vector<PointSet> sets = point_sets_of(problem); !sets.empty()) {
    dimensions_ = sets.front().points.front().size();
    noun_ = sets.front().noun;
  }
}

void ProblemCheck::operator()(const Element& element, bool takes_given) const {
  if (element.items.empty() && !element.vector.empty() && problem_.query.empty() &&
      reads_only_items(payload_of(problem_.objective))) {
    refuse(Reason::no_items, "the objective {} reads items, and {} has only a vector",
           objective_.name, quote(element.id));
  }
  check_part(element, takes_given);
}

void ProblemCheck::check_item(const Item& item) const {
  const Element element{.items = {item}};
  for (const Objective& term : terms_of(problem_.objective)) {
    const ObjectiveEntry& entry = entry_of(term);
    if (entry.payload != Payload::vector) check_payload(entry, term, element);
  }
}

void ProblemCheck::check_part(const Element& element, bool takes_given) const {
  if (element.score < 0 && !problem_.costs) {
    refuse(Reason::negative_score,
           "the score {} is negative, and the problem does not declare costs", element.score);
  }
  std::size_t dimensions = dimensions_;
  check_length(element, dimensions, noun_);
  check_payload(objective_, problem_.objective, element);
  if (!problem_.query.empty()) require_vector(element, "the query");
  if (element.given && !takes_given) {
    refuse("{} is given, and only the algorithm {} takes given elements{}", quote(element.id),
           Problem().algorithm,
           is_constrained(problem_.constraint) ? ""
                                               : ", and only with a constraint, such as a large k");
  }
  if (!element.given && constraint_ != nullptr && constraint_->check_element != nullptr)
    constraint_->check_element(element);
}

void validate_batch(const Collection& collection,
                    std::span<const std::unique_ptr<Selector>> selectors, Updates updates,
                    bool strict, Monitor monitor) {
  BatchCheck check(collection, selectors, updates, strict);
  std::list<ModelCheck> models;
  for (const auto& selector : selectors) {
    if (selector->model() != Model::any) models.emplace_back(*selector);
  }
  for (std::size_t i = 0; i < updates.size(); ++i) {
    monitor.count();
    check_at(i, [&] {
      updates[i].visit(check);
      for (ModelCheck& model : models) updates[i].visit(model);
    });
  }
}

void validate_next(const Collection& collection, const ProblemCheck& check,
                   const Element& element) {
  check_at(collection.size(), [&] {
    std::size_t dimensions = collection.log.dimensions;
    check_form(element);
    check(element, /*takes_given=*/true);
    check_length(element, dimensions, "other");
    if (collection.find(element.id) != no_handle)
      refuse(Reason::id_is_live, "the id {} is given twice", quote(element.id));
  });
}

}  // namespace dynsub::engine
