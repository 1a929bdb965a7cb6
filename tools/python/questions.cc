#include "tools/python/questions.h"

#include <utility>

#include "tools/python/rows.h"

namespace dynsub::python {

std::optional<std::vector<std::string>> ids_or_none(nb::handle among) {
  if (among.is_none()) return std::nullopt;
  const nb::object listed = in_python(
      [&] { return nb::hasattr(among, "tolist") ? among.attr("tolist")() : nb::borrow(among); });
  Items ids;
  if (!nb::try_cast(listed, ids))
    throw nb::type_error("among must be a sequence of ids, which are strings or integers");
  return tags_of(ids);
}

RerankRequest::RerankRequest(nb::handle query, nb::handle scores, double diversity,
                             std::optional<std::size_t> candidates)
    : options{.diversity = diversity, .candidates = candidates.value_or(0)} {
  if (Array<float, 1> floats; nb::try_cast(query, floats, /*convert=*/false)) {
    query_.assign(floats.data(), floats.data() + floats.size());
  } else if (!query.is_none()) {
    std::vector<std::vector<float>> points = points_of(query);
    if (points.size() != 1) throw nb::value_error("query must be one vector");
    query_ = std::move(points.front());
  }
  if (!scores.is_none()) scores_ = numbers_of(scores, "scores");
  options.query = query_;
  options.scores = scores_;
}

void log_note(const Note& note) {
  with_gil([&] {
    nb::module_::import_("dynsub._select").attr("warn_of")(note.finding, note.setting, note.value);
  });
}

}  // namespace dynsub::python
