#include "engine/core/validation.h"

#include <cfloat>
#include <cmath>
#include <optional>

#include "dynsub/error.h"
#include "engine/algorithms/table.h"
#include "engine/base/floats.h"
#include "engine/base/limits.h"
#include "engine/base/refusals.h"
#include "engine/base/short_text.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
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

void check_numbers_and_text(const Element& element) {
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

class BatchCheck {
 public:
  BatchCheck(const Problem& problem, const Context& context, Model model, bool takes_given,
             bool strict)
      : problem_(problem),
        objective_(entry_of(problem_.objective)),
        matroid_(matroid_of(problem_.constraint)),
        model_(model),
        takes_given_(takes_given),
        strict_(strict),
        dimensions_(context.counters.dimensions) {
    if (strict || model != Model::any) preview_.emplace(context.ground);
  }

  void operator()(const Insert& insert) { (*this)(insert.element); }

  void operator()(const Element& element) {
    check_id(element.id);
    check_numbers_and_text(element);
    check_against_problem(element);
    if (!preview_) return;
    if (preview_->is_live(element.id)) {
      if (strict_) refuse("the id {} is already live", quote(element.id));
      remove(element.id, "replacing");
    }
    if (model_ == Model::deletions_only) {
      refuse("{} takes no insertion after the first deletion", problem_.algorithm);
    }
    preview_->insert(element);
  }

  void operator()(const Erase& erase) {
    check_id(erase.id);
    if (!preview_) return;
    if (preview_->is_live(erase.id)) {
      remove(erase.id, "deleting");
    } else if (strict_) {
      refuse("the id {} is not live", quote(erase.id));
    }
  }

  void operator()(const Expire& expire) {
    if (!preview_) return;
    for (auto due = preview_->first_due(); due && due->time <= expire.time;
         due = preview_->first_due()) {
      remove(due->id, "expiring");
    }
  }

  void operator()(const Solve& solve) {
    if (!algorithm_of(problem_).runs_greedy) {
      refuse("only the algorithm {} solves on request, and this is {}", Problem().algorithm,
             problem_.algorithm);
    }
    if (!solve.k) return;
    Constraint constraint = problem_.constraint;
    constraint.k = solve.k;
    try {
      validate_constraint(constraint);
    } catch (const Error& error) {
      refuse("{}", error.what());
    }
    takes_given_ = takes_given_ || !is_constrained(problem_.constraint);
  }

 private:
  void check_against_problem(const Element& element) {
    if (element.score < 0 && !problem_.costs) {
      refuse("the score {} is negative, and the problem does not declare costs", element.score);
    }
    if (!element.vector.empty()) check_length(element.vector.size());
    check_payload(objective_, problem_.objective, element);
    if (element.items.empty() && !element.vector.empty() && problem_.query.empty() &&
        reads_only_items(payload_of(problem_.objective))) {
      refuse("the objective {} reads items, and {} has only a vector", objective_.name,
             quote(element.id));
    }
    if (!problem_.query.empty()) require_vector(element, "the query");
    if (element.given) return check_given(element);
    if (matroid_ != nullptr && matroid_->check_element != nullptr) matroid_->check_element(element);
    if (problem_.constraint.budget && !element.size) {
      refuse("{} has no size, which the budget needs", quote(element.id));
    }
  }

  void check_given(const Element& element) const {
    if (takes_given_) return;
    refuse("{} is given, and only the algorithm {} takes given elements{}", quote(element.id),
           Problem().algorithm,
           is_constrained(problem_.constraint) ? ""
                                               : ", and only with a constraint, such as a large k");
  }

  void check_length(std::size_t length) {
    if (length == dimensions_) return;
    const std::vector<PointSet> sets = point_sets_of(problem_);
    if (dimensions_ == 0) dimensions_ = sets.empty() ? length : sets.front().points.front().size();
    if (length == dimensions_) return;
    refuse("the vector has {} entries, and the {}s have {}", length,
           sets.empty() ? "other" : sets.front().noun, dimensions_);
  }

  void remove(std::string_view id, const char* action) {
    if (model_ == Model::insertions_only) {
      refuse("{} {} is a deletion, and {} takes none", action, quote(id), problem_.algorithm);
    }
    if (model_ != Model::any) check_announced(id, action);
    if (model_ == Model::insertions_then_deletions) model_ = Model::deletions_only;
    preview_->erase(id);
  }

  void check_announced(std::string_view id, const char* action) {
    const auto time = preview_->expires(id);
    if (!time) {
      refuse("{} {} was not announced: {} needs its expires", action, quote(id),
             problem_.algorithm);
    }
    const Preview::Due first = preview_->first_due().value();
    if (first.time < *time) {
      refuse("{} {} (expires {}) is out of the announced order: {} expires at {}", action,
             quote(id), *time, quote(first.id), first.time);
    }
  }

  const Problem& problem_;
  const ObjectiveEntry& objective_;
  const MatroidEntry* matroid_;
  Model model_;
  bool takes_given_;
  bool strict_;
  std::size_t dimensions_;
  std::optional<Preview> preview_;  // Only when the verdict depends on what is live.
};

template <class Check>
void check_at(std::size_t position, Check check) {
  try {
    check();
  } catch (const Error& error) {
    throw Error(error.code(), error.what(), position);
  }
}

}  // namespace

void validate_batch(const Problem& stated, const Context& context, const Algorithm& algorithm,
                    std::span<const Update> updates, bool strict) {
  BatchCheck check(stated, context, algorithm.model(), algorithm.takes_given(), strict);
  Pacemaker pacemaker(context.resources);
  for (std::size_t i = 0; i < updates.size(); ++i) {
    pacemaker.count();
    check_at(i, [&] { std::visit(check, updates[i]); });
  }
}

ElementCheck element_check(const Context& context) {
  const auto check = std::make_shared<BatchCheck>(context.problem, context, Model::any,
                                                  /*takes_given=*/true, /*strict=*/false);
  return [check](const Element& element, std::size_t position) {
    check_at(position, [&] { (*check)(element); });
  };
}

}  // namespace dynsub::engine
