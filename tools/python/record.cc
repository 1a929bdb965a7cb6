#include "tools/python/record.h"

#include "tools/python/gil.h"

namespace dynsub::python {

std::string show_call(nb::handle self, const nb::dict& fields) {
  const nb::object show = nb::module_::import_("dynsub._printing").attr("call");
  return nb::cast<std::string>(
      in_python([&] { return show(self.type().attr("__name__"), fields); }));
}

std::string show_fields(nb::handle self) {
  nb::dict fields;
  for (const nb::handle name : nb::module_::import_("builtins").attr("dir")(self)) {
    if (!nb::cast<std::string>(name).starts_with('_')) fields[name] = self.attr(name);
  }
  return show_call(self, fields);
}

}  // namespace dynsub::python
