// What the objectives and the algorithms say of themselves.

#include <array>

#include "dynsub/describe.h"
#include "dynsub/settings.h"
#include "tools/python/record.h"

namespace dynsub::python {
namespace {

template <class Description>
nb::class_<Description> described(nb::module_& module, const char* name, const char* doc) {
  return nb::class_<Description>(module, name, doc).def("__repr__", show_fields);
}

}  // namespace

void bind_descriptions(nb::module_& module) {
  using Setting = SettingDescription;
  described<Setting>(module, "SettingDescription", "A setting of an objective or an algorithm.")
      .def_ro("name", &Setting::name)
      .def_ro("help", &Setting::help)
      .def_ro("placeholder", &Setting::placeholder, "What stands for the value in `help`.")
      .def_prop_ro("kind",
                   [](const Setting& self) {
                     return std::array{"flag", "count", "number",
                                       "text"}[static_cast<std::size_t>(self.kind)];
                   })
      .def_ro("default_value", &Setting::default_value, "As text, which is empty if there is none.")
      .def_ro("least", &Setting::least)
      .def_ro("most", &Setting::most)
      .def_ro("excludes_most", &Setting::excludes_most)
      .def_ro("choices", &Setting::choices);
  described<ObjectiveDescription>(module, "ObjectiveDescription",
                                  "What an objective says of itself.")
      .def_ro("name", &ObjectiveDescription::name)
      .def_ro("summary", &ObjectiveDescription::summary)
      .def_prop_ro(
          "payload",
          [](const ObjectiveDescription& self) {
            constexpr std::array words{"nothing", "items",    "arcs",
                                       "vector",  "features", "anything"};
            return words[static_cast<std::size_t>(self.payload)];
          },
          "What it reads of an element, besides its score.")
      .def_ro("demands", &ObjectiveDescription::demands)
      .def_ro("monotone", &ObjectiveDescription::monotone)
      .def_ro("takes_reference", &ObjectiveDescription::takes_reference)
      .def_ro("needs_reference", &ObjectiveDescription::needs_reference)
      .def_ro("stands_for_live_elements", &ObjectiveDescription::stands_for_live_elements)
      .def_ro("similarity", &ObjectiveDescription::similarity)
      .def_ro("can_certify", &ObjectiveDescription::can_certify)
      .def_ro("needs_chances", &ObjectiveDescription::needs_chances)
      .def_ro("settings", &ObjectiveDescription::settings);
  described<AlgorithmDescription>(module, "AlgorithmDescription",
                                  "What an algorithm says of itself.")
      .def_ro("name", &AlgorithmDescription::name)
      .def_ro("summary", &AlgorithmDescription::summary)
      .def_ro("solves_on_request", &AlgorithmDescription::solves_on_request)
      .def_ro("needs_reference", &AlgorithmDescription::needs_reference)
      .def_ro("settings", &AlgorithmDescription::settings);
  module.def("objectives", objectives, "The objectives that can be chosen by name.");
  module.def("algorithms", algorithms, "The algorithms.");
  module.def("describe", describe, "objective"_a, "What this objective says of itself.");
  module.def(
      "describe",
      [](const std::string& name) {
        Objective objective;
        apply_setting(objective, "objective", name);
        return describe(objective);
      },
      "objective"_a);
}

}  // namespace dynsub::python
