#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "dynsub/element.h"

// Your own objective or matroid. Its answers must depend on nothing but the elements that it is
// given, or a store will not recover the same state. It may throw, and must not call the engine or
// store that is calling it. An element that it is handed stays valid while it holds that element.

namespace dynsub {

using Elements = std::span<const Element* const>;

/// An objective on a sequence of elements, which starts empty. The engine makes many of these.
class IncrementalObjective {
 public:
  virtual ~IncrementalObjective() = default;

  /// What `element` adds to the first `length` elements, which do not include it.
  virtual double gain(const Element& element, std::size_t length) = 0;
  virtual void push(const Element& element) = 0;
  /// Keeps the first `length` elements. Restore the old state: subtracting leaves rounding behind.
  virtual void truncate(std::size_t length) = 0;
};

/// Give `value` or, for speed, `incremental`. The function must be submodular and never negative;
/// `check_objective` looks for places where it is not submodular. Scores are added to it.
struct CustomObjective {
  /// A store records these two, and refuses to open under others.
  std::string name{};
  std::string version{};
  /// Whether adding an element never lowers the value.
  bool monotone = false;
  /// The value of a set that is not empty. The empty set has the value 0.
  std::function<double(Elements)> value{};
  std::function<std::unique_ptr<IncrementalObjective>()> incremental{};
};

/// An independent sequence of elements, which starts empty.
class IncrementalMatroid {
 public:
  virtual ~IncrementalMatroid() = default;

  /// Whether the first `length` elements, which do not include `element`, stay independent with it.
  virtual bool allows(const Element& element, std::size_t length) = 0;
  virtual void push(const Element& element) = 0;
  virtual void truncate(std::size_t length) = 0;
};

/// Give `is_independent` or, for speed, `incremental`.
struct CustomMatroid {
  /// A store records these two, and refuses to open under others.
  std::string name{};
  std::string version{};
  std::function<bool(Elements)> is_independent{};
  std::function<std::unique_ptr<IncrementalMatroid>()> incremental{};
};

}  // namespace dynsub
