#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "dynsub/problem.h"
#include "engine/base/monitor.h"
#include "engine/base/updates.h"
#include "engine/ground/collection.h"

namespace dynsub::engine {

class Selector;
struct ConstraintEntry;
struct ObjectiveEntry;

/// What one problem demands of an element. The problem must be valid, and must outlive this.
class ProblemCheck {
 public:
  explicit ProblemCheck(const Problem& problem);
  /// Throws `invalid_update`.
  void operator()(const Element& element, bool takes_given) const;
  /// The same for one whose items may be only some of those that it has.
  void check_part(const Element& element, bool takes_given) const;
  /// Whether the objective takes an item of this weight.
  void check_item(const Item& item) const;

 private:
  const Problem& problem_;
  const ObjectiveEntry& objective_;
  const ConstraintEntry* constraint_;
  std::size_t dimensions_ = 0;  // Of the problem's own vectors.
  std::string noun_;            // For one of those.
};

/// Throws `invalid_update`, with the position, unless each update is well formed, and suits each
/// selector that it touches once those before it are applied. Changes nothing. A batch that passes
/// can be logged before it is applied.
void validate_batch(const Collection& collection,
                    std::span<const std::unique_ptr<Selector>> selectors, Updates updates,
                    bool strict, Monitor monitor);

/// The same for the next element of those that `select` is given, whose ids must differ.
void validate_next(const Collection& collection, const ProblemCheck& check, const Element& element);

}  // namespace dynsub::engine
