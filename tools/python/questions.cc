#include "tools/python/questions.h"

#include <cstring>
#include <utility>

#include "tools/python/rows.h"

namespace dynsub::python {

namespace {

nb::object helper(const char* name) { return nb::module_::import_("dynsub._questions").attr(name); }

// An array of just this type needs no Python.
template <class Number>
std::vector<Number> numbers_of(nb::handle given, const char* reader) {
  Array<Number, 1> array;
  if (!nb::try_cast(given, array, /*convert=*/false))
    array = nb::cast<Array<Number, 1>>(in_python([&] { return helper(reader)(given); }));
  std::vector<Number> numbers(array.size());
  if (!numbers.empty())
    std::memcpy(numbers.data(), array.data(), array.nbytes());  // It may be unaligned.
  return numbers;
}

}  // namespace

std::optional<std::vector<std::string>> ids_or_none(nb::handle among, bool needs_order) {
  if (among.is_none()) return std::nullopt;
  const nb::object listed = in_python([&] { return helper("read_among")(among, needs_order); });
  std::vector<Label> labels;
  if (!nb::try_cast(listed, labels))
    throw nb::type_error("among must be a sequence of ids, which are strings or integers");
  std::vector<std::string> ids;
  ids.reserve(labels.size());
  for (Label& label : labels) ids.push_back(text_of(std::move(label)));
  return ids;
}

RerankRequest::RerankRequest(nb::handle query, nb::handle scores, double diversity,
                             std::optional<std::size_t> candidates)
    : options{.diversity = diversity, .candidates = candidates.value_or(0)} {
  if (!query.is_none()) query_ = numbers_of<float>(query, "read_query");
  if (!scores.is_none()) scores_ = numbers_of<double>(scores, "read_scores");
  options.query = query_;
  options.scores = scores_;
}

void log_note(const Note& note) {
  with_gil([&] {
    nb::module_::import_("dynsub._select").attr("warn_of")(note.finding, note.setting, note.value);
  });
}

}  // namespace dynsub::python
