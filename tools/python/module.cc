// The extension module, and its errors.

#include "tools/python/gil.h"

namespace dynsub::python {
namespace {

const char* class_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::invalid_problem:
      return "InvalidProblemError";
    case ErrorCode::invalid_update:
      return "InvalidUpdateError";
    case ErrorCode::different_problem:
      return "DifferentProblemError";
    case ErrorCode::not_a_store:
      return "NotAStoreError";
    case ErrorCode::newer_format:
      return "NewerFormatError";
    case ErrorCode::store_in_use:
      return "StoreInUseError";
    case ErrorCode::damaged:
      return "DamagedError";
    case ErrorCode::io:
      return "DiskError";
    case ErrorCode::unusable:
      return "UnusableError";
    case ErrorCode::no_history:
      return "NoHistoryError";
    case ErrorCode::user_code:
      return "UserCodeError";
    case ErrorCode::out_of_memory:
      return "OutOfMemoryError";
  }
  return "Error";
}

const char* name_of(Reason reason) {
  constexpr std::array names{"other",      "no_items",      "no_vector",      "no_group",
                             "no_ends",    "no_size",       "negative_score", "vector_length",
                             "id_is_live", "id_is_not_live"};
  static_assert(names.size() == static_cast<std::size_t>(Reason::id_is_not_live) + 1);
  return names.at(static_cast<std::size_t>(reason));
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    const nb::object type = in_python([&]() -> nb::object {
      return nb::module_::import_("dynsub.errors").attr(class_of(error.code()));
    });
    const nb::object raised = type(error.what());
    if (error.position()) raised.attr("position") = error.position();
    if (error.reason() != Reason::other) raised.attr("reason_code") = name_of(error.reason());
    PyErr_SetObject(type.ptr(), raised.ptr());
  }
}

}  // namespace

}  // namespace dynsub::python

NB_MODULE(_core,
          module) {  // NOLINT(readability-identifier-naming,performance-unnecessary-value-param)
  using namespace dynsub::python;
  nb::set_leak_warnings(false);  // A thread may still hold objects when the program ends.
  nb::register_exception_translator(translate);
  module.attr("version") = DYNSUB_VERSION;
  bind_elements(module);
  bind_edits(module);
  bind_problems(module);
  bind_descriptions(module);
  bind_results(module);
  bind_engines(module);
  bind_select(module);
  bind_roles(module);
  bind_rows(module);
}
