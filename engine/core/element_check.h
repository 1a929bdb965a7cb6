#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "dynsub/problem.h"
#include "engine/base/monitor.h"
#include "engine/ground/collection.h"

namespace dynsub::engine {

struct ConstraintEntry;
struct ObjectiveEntry;

/// What one problem demands of an element. The problem must be valid, and must outlive this.
class ElementCheck {
 public:
  explicit ElementCheck(const Problem& problem);
  /// Throws `invalid_update`.
  void operator()(const Element& element, bool takes_given) const;
  /// The same for one whose items may be only some of those that it has.
  void check_part(const Element& element, bool takes_given) const;
  /// The same for live elements. The message names the element, and `user` is what it must suit.
  void check_live(const Collection& collection, std::span<const Handle> handles, bool takes_given,
                  const std::string& user, Monitor monitor) const;
  /// Whether it has only a vector, where the objective reads items. That looks like a mistake.
  [[nodiscard]] bool lacks_items(const Element& element) const;
  /// Whether the objective takes an item of this weight.
  void check_item(const Item& item) const;

 private:
  const Problem& problem_;
  const ObjectiveEntry& objective_;
  const ConstraintEntry* constraint_;
  std::size_t dimensions_ = 0;  // Of the problem's own vectors.
  std::string noun_;            // For one of those.
};

/// Throws `cause` again, with the element and what it does not suit.
[[noreturn]] void refuse_as_unsuited(const Error& cause, std::string_view id,
                                     std::string_view user);

}  // namespace dynsub::engine
