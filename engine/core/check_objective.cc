#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "dynsub/check.h"
#include "dynsub/settings.h"
#include "engine/algorithms/parts/chain.h"
#include "engine/base/text.h"
#include "engine/core/validation.h"

namespace dynsub {
namespace {

using engine::Slot;
using Kind = Violation::Kind;

std::string as_set(const std::vector<std::string>& ids) {
  std::vector<std::string> quoted(ids.size());
  std::ranges::transform(ids, quoted.begin(), engine::quote);
  return fmt::format("{{{}}}", fmt::join(quoted, ", "));
}

std::string explain(const Violation& found) {
  if (found.kind == Kind::not_monotone) {
    return fmt::format("not monotone: {} gains {} against {}", engine::quote(found.element),
                       found.gain_against_larger, as_set(found.larger));
  }
  return fmt::format("not submodular: {} gains {} against {}, but {} against {}",
                     engine::quote(found.element), found.gain_against_smaller,
                     as_set(found.smaller), found.gain_against_larger, as_set(found.larger));
}

class Sampler {
 public:
  Sampler(const Problem& problem, std::span<const Element> elements)
      : context_(collection_, problem), chain_(context_), random_(context_.open_stream()) {
    const engine::ElementCheck check(problem);
    for (const Element& element : elements) {
      validate_next(collection_, &check, element);
      context_.add(collection_.add(element, collection_.size() + 1));
    }
    slots_ = context_.ground.slots();
  }

  // Follows one element's gain along a random chain of the others.
  void sample(std::size_t largest_set) {
    const std::size_t length = std::min(largest_set, slots_.size() - 1);
    random_.sample(slots_, length + 1);
    chain_.assign(std::span(slots_).first(length));
    const Slot slot = slots_[length];
    double before = 0;
    for (std::size_t size = 0; size <= length; ++size) {
      const double gain = chain_.gain(slot, size);
      const double rounding = 1e-9 * (std::abs(chain_.value(size)) + std::abs(gain));
      if (size > 0 && gain > before + rounding) {
        note(Kind::not_submodular, slot, {size - 1, before}, {size, gain});
      }
      if (gain < -rounding && engine::is_monotone(context_.problem)) {
        note(Kind::not_monotone, slot, {size, gain}, {size, gain});
      }
      before = gain;
    }
  }

  [[nodiscard]] std::vector<Violation> found() const {
    std::vector<Violation> violations;
    violations.reserve(found_.size());
    for (const auto& entry : found_) violations.push_back(entry.second);
    return violations;
  }

 private:
  struct Measured {
    std::size_t length;
    double gain;
  };

  void note(Kind kind, Slot slot, Measured smaller, Measured larger) {
    if (found_.contains(kind) && found_[kind].larger.size() <= larger.length) return;
    Violation& violation = found_[kind];
    violation = {kind,
                 std::string(context_.ground.id_text(slot)),
                 ids(smaller.length),
                 ids(larger.length),
                 smaller.gain,
                 larger.gain,
                 ""};
    violation.message = explain(violation);
  }

  [[nodiscard]] std::vector<std::string> ids(std::size_t length) const {
    std::vector<std::string> ids;
    for (const Slot slot : chain_.members().first(length)) {
      ids.emplace_back(context_.ground.id_text(slot));
    }
    return ids;
  }

  engine::Collection collection_;
  engine::Context context_;
  engine::Chain chain_;
  engine::Random random_;
  std::vector<Slot> slots_;
  std::map<Kind, Violation> found_;
};

}  // namespace

std::vector<Violation> check_objective(const Objective& objective,
                                       std::span<const Element> elements, CheckOptions options) {
  const bool costs =
      std::ranges::any_of(elements, [](const Element& element) { return element.score < 0; });
  const Problem problem{.objective = objective, .costs = costs, .seed = options.seed};
  validate_problem(problem);
  engine::require_fixed_function(problem, "check_objective");
  Sampler sampler(problem, elements);
  for (std::size_t i = 0; i < options.samples && !elements.empty(); ++i) {
    sampler.sample(options.largest_set);
  }
  return sampler.found();
}

}  // namespace dynsub
