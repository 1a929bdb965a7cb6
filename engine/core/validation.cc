#include "engine/core/validation.h"

#include <cfloat>
#include <cmath>

#include "dynsub/error.h"
#include "engine/algorithms/table.h"
#include "engine/base/floats.h"
#include "engine/base/limits.h"
#include "engine/base/refusals.h"
#include "engine/base/short_text.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
#include "engine/core/selector.h"
#include "engine/ground/preview.h"

namespace dynsub::engine {
namespace {

void check_any_name(std::string_view text, const char* role) {
  if (text.size() > limits::name_bytes) {
    refuse("the {} {} is longer than {} bytes", role, quote(text), limits::name_bytes);
  }
  if (!is_utf8(text)) refuse("the {} {} is not UTF-8", role, quote(text));
}

inline void check_name(const std::string& text, const char* role) {
  if (!is_short_ascii(text)) check_any_name(text, role);
}

void check_id(const std::string& id) {
  if (id.empty()) refuse("the id is empty");
  check_name(id, "id");
}

void check_form(const Element& element) {
  check_id(element.id);
  if (element.items.size() > limits::items) refuse("there are more than {} items", limits::items);
  double total = std::abs(element.score);
  std::size_t bytes = 0;
  if (!std::isfinite(total)) refuse("the score is {}, not a finite number", element.score);
  for (const Item& item : element.items) {
    check_name(item.name, "item");
    if (!(item.weight >= 0 && item.weight <= DBL_MAX)) {
      refuse("the item {} has weight {}; a weight is finite and not negative", quote(item.name),
             item.weight);
    }
    total += item.weight;
    bytes += item.name.size();
  }
  if (!std::isfinite(total)) refuse("the weights and the score add up to more than a double holds");
  if (bytes > limits::element_text_bytes) {
    refuse("the items' names take more than {} bytes", limits::element_text_bytes);
  }
  if (element.vector.size() > limits::dimensions) {
    refuse("the vector has more than {} entries", limits::dimensions);
  }
  const bool is_finite = are_within(element.vector, -FLT_MAX, FLT_MAX);
  for (std::size_t i = 0; !is_finite && i < element.vector.size(); ++i) {
    if (!std::isfinite(element.vector[i])) {
      refuse("entry {} of the vector is {}, not a finite 32-bit number", i + 1, element.vector[i]);
    }
  }
  if (element.data.size() > limits::data_bytes) {
    refuse("the data is longer than {} bytes", limits::data_bytes);
  }
  if (element.size && !(*element.size >= 0 && std::isfinite(*element.size))) {
    refuse("the size is {}; a size is finite and not negative", *element.size);
  }
  if (element.size > 0 && element.size < limits::least_size) {
    refuse("the size is {}; one that is not 0 must be at least {}", element.size.value_or(0),
           limits::least_size);
  }
  if (element.group) check_name(*element.group, "group");
  if (element.ends) {
    for (const std::string& end : *element.ends) check_name(end, "end");
  }
}

// `dimensions` is 0 until the first vector.
void check_length(const Element& element, std::size_t& dimensions, std::string_view noun) {
  if (element.vector.empty()) return;
  if (dimensions == 0) dimensions = element.vector.size();
  if (element.vector.size() == dimensions) return;
  refuse(Reason::vector_length, "the vector has {} entries, and the {}s have {}",
         element.vector.size(), noun, dimensions);
}

// The checks that depend on what is live: those of `strict`, or of an algorithm's model.
class OrderCheck {
 public:
  explicit OrderCheck(const Collection& collection) : preview_(collection) {}
  explicit OrderCheck(const Selector& selector)
      : preview_(selector.view().collection(), &selector.view()),
        selector_(&selector),
        algorithm_(selector.problem().algorithm),
        model_(selector.model()) {}

  void operator()(const Insert& insert) {
    const Element& element = insert.element;
    if (preview_.is_live(element.id)) {
      if (is_strict()) refuse(Reason::id_is_live, "the id {} is already live", quote(element.id));
      remove(element.id, "replacing");
    }
    if (!is_strict() && !selector_->view().filter().matches(element.group)) return;
    if (model_ == Model::deletions_only)
      refuse("{} takes no insertion after the first deletion", algorithm_);
    preview_.insert(element);
  }

  void operator()(const Erase& erase) {
    if (preview_.is_live(erase.id)) return remove(erase.id, "deleting");
    if (is_strict()) refuse(Reason::id_is_not_live, "the id {} is not live", quote(erase.id));
  }

  void operator()(const Expire& expire) {
    for (auto due = preview_.first_due(); due && due->time <= expire.time;
         due = preview_.first_due()) {
      remove(due->id, "expiring");
    }
  }

  void operator()(const Solve& /*solve*/) {}

 private:
  [[nodiscard]] bool is_strict() const { return selector_ == nullptr; }

  void remove(std::string_view id, const char* action) {
    if (model_ == Model::insertions_only) {
      refuse("{} {} is a deletion, and {} takes none", action, quote(id), algorithm_);
    }
    if (model_ != Model::any) check_announced(id, action);
    if (model_ == Model::insertions_then_deletions) model_ = Model::deletions_only;
    preview_.erase(id);
  }

  void check_announced(std::string_view id, const char* action) {
    const auto time = preview_.expires(id);
    if (!time) {
      refuse("{} {} was not announced: {} needs its expires", action, quote(id), algorithm_);
    }
    const Preview::Due first = preview_.first_due().value();
    if (first.time < *time) {
      refuse("{} {} (expires {}) is out of the announced order: {} expires at {}", action,
             quote(id), *time, quote(first.id), first.time);
    }
  }

  Preview preview_;
  const Selector* selector_ = nullptr;
  std::string_view algorithm_;
  Model model_ = Model::any;
};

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
  if (element.score < 0 && !problem_.costs) {
    refuse(Reason::negative_score,
           "the score {} is negative, and the problem does not declare costs", element.score);
  }
  std::size_t dimensions = dimensions_;
  check_length(element, dimensions, noun_);
  check_payload(objective_, problem_.objective, element);
  if (element.items.empty() && !element.vector.empty() && problem_.query.empty() &&
      reads_only_items(payload_of(problem_.objective))) {
    refuse(Reason::no_items, "the objective {} reads items, and {} has only a vector",
           objective_.name, quote(element.id));
  }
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
                    std::span<const std::unique_ptr<Selector>> selectors,
                    std::span<const Update> updates, bool strict, Monitor monitor) {
  std::vector<OrderCheck> orders;
  if (strict) orders.emplace_back(collection);
  for (const auto& selector : selectors) {
    if (selector->model() != Model::any) orders.emplace_back(*selector);
  }
  std::size_t dimensions = collection.log.dimensions;
  bool has_set_k = false;  // `auto` takes given elements from then on.
  const auto check_insertion = [&](const Insert& insert) {
    check_form(insert.element);
    for (const auto& selector : selectors) {
      if (!selector->view().filter().matches(insert.element.group)) continue;
      selector->check()(insert.element,
                        selector->takes_given() || (has_set_k && selector == selectors.front()));
    }
    check_length(insert.element, dimensions, "other");
  };
  const Overloaded check{check_insertion, [](const Erase& erase) { check_id(erase.id); },
                         [](const Expire& /*expire*/) {},
                         [&](const Solve& solve) {
                           check_solve(selectors.front()->problem(), solve);
                           has_set_k = has_set_k || solve.k;
                         }};
  for (std::size_t i = 0; i < updates.size(); ++i) {
    monitor.count();
    check_at(i, [&] {
      std::visit(check, updates[i]);
      for (OrderCheck& order : orders) std::visit(order, updates[i]);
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
