#pragma once

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "tools/python/binding.h"
#include "tools/python/user_code.h"

namespace dynsub::python {

/// `Name(a=1, b=[...])`, with long values cut short.
[[nodiscard]] std::string show_call(nb::handle self, const nb::dict& fields);
/// The same with all the object's attributes.
[[nodiscard]] std::string show_fields(nb::handle self);

/// Binds a structure as a read-only class that pickles and prints, by a list of its fields.
template <class Value>
class Record {
 public:
  using Get = std::function<nb::object(const Value&)>;
  using Set = std::function<void(Value&, nb::handle)>;

  template <class... Extras>
  Record(nb::module_& module, const char* name, const char* doc, const Extras&... extras)
      : type(module, name, doc, extras...) {
    type.def("__reduce__", [fields = fields_](const Value& self) {
      nb::dict state;
      for (const Field& field : *fields) state[field.name] = field.get(self);
      // Pickle cannot name a function of this module, but it can name a class.
      const nb::object call = nb::module_::import_("operator").attr("methodcaller");
      return nb::make_tuple(call("_restore", state), nb::make_tuple(nb::type<Value>()));
    });
    type.def_static("_restore", [fields = fields_](const nb::dict& state) {
      Value value{};
      for (const Field& field : *fields) {
        if (state.contains(field.name)) field.set(value, state[field.name]);
      }
      return with_own_code(std::move(value));
    });
  }

  /// A field that is an attribute too.
  template <class Member>
  Record& field(const char* name, Member Value::*member, const char* doc = "") {
    const auto get = [member](const Value& self) { return with_own_code(self.*member); };
    type.def_prop_ro(name, get, nb::rv_policy::move, doc);
    return hidden(name, member);
  }

  /// One that is only pickled.
  template <class Member>
  Record& hidden(const char* name, Member Value::*member) {
    return hidden(
        name, [member](const Value& self) { return nb::cast(with_own_code(self.*member)); },
        [member](Value& self, nb::handle saved) { self.*member = nb::cast<Member>(saved); });
  }
  Record& hidden(const char* name, Get get, Set set) {
    fields_->push_back({name, std::move(get), std::move(set)});
    return *this;
  }

  enum class Shown { all, unless_usual };

  /// It prints as those of its fields that are attributes.
  Record& prints(Shown which = Shown::all) {
    type.def("__repr__", [fields = fields_, which](nb::handle self) {
      const nb::object usual = nb::cast(Value{});
      nb::dict shown;
      for (const Field& field : *fields) {
        if (!nb::hasattr(self, field.name)) continue;
        const nb::object value = self.attr(field.name);
        if (which == Shown::all || !value.equal(usual.attr(field.name))) shown[field.name] = value;
      }
      return show_call(self, shown);
    });
    return *this;
  }

  nb::class_<Value> type;

 private:
  struct Field {
    const char* name;
    Get get;
    Set set;
  };

  std::shared_ptr<std::vector<Field>> fields_ = std::make_shared<std::vector<Field>>();
};

}  // namespace dynsub::python
