#pragma once

#include <array>
#include <functional>
#include <memory>
#include <type_traits>
#include <vector>

#include "dynsub/problem.h"
#include "tools/python/binding.h"

// Python functions inside C++ objectives and matroids, in a way that the garbage collector can see.
//
// C++ copies a function freely, and without the GIL, so its copies share one reference. The
// collector must be told of each reference exactly once. So every Python object that holds such
// functions gets references of its own, from `with_own_code`, and reports those.

namespace dynsub::python {

/// The engine calls it without the GIL. What it raises passes through the engine unchanged.
template <class Answer>
class PythonFunction {
 public:
  explicit PythonFunction(nb::object callable);

  Answer operator()(Elements elements) const;
  [[nodiscard]] nb::handle callable() const { return *held_; }

 private:
  std::shared_ptr<nb::object> held_;
};

/// The Python function in it, or None.
template <class Answer>
nb::handle callable_in(const std::function<Answer(Elements)>& function) {
  const auto* own = function.template target<PythonFunction<Answer>>();
  return own == nullptr ? nb::handle(Py_None) : own->callable();
}

template <class Answer>
void set_callable(std::function<Answer(Elements)>& function, nb::handle callable) {
  if (!callable.is_none()) function = PythonFunction<Answer>(nb::borrow(callable));
}

/// Calls `visit` with each function in the value, which may be of any type.
template <class Value, class Visit>
void for_each_function(Value& value, const Visit& visit) {
  using Plain = std::remove_const_t<Value>;
  if constexpr (std::is_same_v<Plain, Problem>) {
    for_each_function(value.objective, visit);
    for_each_function(value.constraint, visit);
  } else if constexpr (std::is_same_v<Plain, Objective>) {
    visit(value.custom.value);
    for_each_function(value.terms, visit);
  } else if constexpr (std::is_same_v<Plain, std::vector<Objective>>) {
    for (auto& term : value) for_each_function(term, visit);
  } else if constexpr (std::is_same_v<Plain, Constraint>) {
    visit(value.matroid.is_independent);
  }
}

template <class Value>
Value with_own_code(Value value) {
  for_each_function(value, [](auto& function) { set_callable(function, callable_in(function)); });
  return value;
}

/// For a class whose objects hold code: a value of the above kinds, or one with a `code()`.
/// A cycle also has a Python object that can be cleared, so these need not be.
template <class Holder>
nb::type_slots collectable() {
  static constexpr auto traverse = +[](PyObject* self, visitproc visit, void* argument) {
    int result = visit(reinterpret_cast<PyObject*>(Py_TYPE(self)), argument);
    if (!nb::inst_ready(self)) return result;
    const auto report = [&](const auto& function) {
      const nb::handle callable = callable_in(function);
      if (result == 0 && !callable.is_none()) result = visit(callable.ptr(), argument);
    };
    const Holder& holder = *nb::inst_ptr<Holder>(self);
    if constexpr (requires { holder.code(); }) {
      for_each_function(holder.code(), report);
    } else {
      for_each_function(holder, report);
    }
    return result;
  };
  static const std::array<PyType_Slot, 2> slots{
      {{Py_tp_traverse, reinterpret_cast<void*>(traverse)}, {0, nullptr}}};
  return {slots.data()};
}

}  // namespace dynsub::python
