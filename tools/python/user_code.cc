#include "tools/python/user_code.h"

#include <utility>

#include "tools/python/gil.h"

namespace dynsub::python {

template <class Answer>
PythonFunction<Answer>::PythonFunction(nb::object callable)
    : held_(new nb::object(std::move(callable)),
            [](nb::object* held) { with_gil([held] { delete held; }); }) {}

template <class Answer>
Answer PythonFunction<Answer>::operator()(Elements elements) const {
  return with_gil([&] {
    nb::list copies;
    for (const Element* element : elements) copies.append(nb::cast(*element, nb::rv_policy::copy));
    const nb::object answer = in_python([&] { return (*held_)(copies); });
    if (answer.is_none()) throw nb::type_error("a custom objective or matroid returned None");
    if constexpr (std::is_same_v<Answer, bool>) {
      return static_cast<bool>(nb::bool_(answer));
    } else {
      return static_cast<double>(nb::float_(answer));
    }
  });
}

template class PythonFunction<bool>;
template class PythonFunction<double>;

}  // namespace dynsub::python
