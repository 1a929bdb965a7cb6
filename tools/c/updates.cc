// Problems and batches.

#include <memory>
#include <utility>

#include "dynsub/settings.h"
#include "tools/c/arguments.h"

using namespace dynsub;
using namespace dynsub::c;

namespace {

template <class Make>
const dynsub_error* add_to(dynsub_batch* batch, Make make) {
  return attempt([&] { present(batch, "the batch").add(make()); });
}

Amend amendment_of(Element element, unsigned fields, dynsub_texts remove) {
  if (fields >= 2 * DYNSUB_GIVEN) refuse_argument("the set of fields", "has an unknown bit");
  Amend amend{std::move(element.id), std::move(element.items),
              strings_of(remove, "the list to remove")};
  const auto take = [&](unsigned bit, auto& field, auto& value) {
    if ((fields & bit) != 0) field.value.emplace(std::move(value));
  };
  take(DYNSUB_VECTOR, amend.vector, element.vector);
  take(DYNSUB_SCORE, amend.score, element.score);
  take(DYNSUB_GROUP, amend.group, element.group);
  take(DYNSUB_ENDS, amend.ends, element.ends);
  take(DYNSUB_TAGS, amend.tags, element.tags);
  take(DYNSUB_DATA, amend.data, element.data);
  take(DYNSUB_EXPIRES, amend.expires, element.expires);
  take(DYNSUB_SIZE, amend.size, element.size);
  take(DYNSUB_WEIGHT, amend.weight, element.weight);
  take(DYNSUB_GIVEN, amend.given, element.given);
  return amend;
}

}  // namespace

const char* dynsub_version() { return DYNSUB_VERSION; }

const dynsub_error* dynsub_problem_new(dynsub_problem** problem) {
  return attempt_into(problem, [] { return std::make_unique<dynsub_problem>(); });
}

void dynsub_problem_free(dynsub_problem* problem) { delete problem; }

const dynsub_error* dynsub_problem_set(dynsub_problem* problem, dynsub_text name,
                                       dynsub_text value) {
  return attempt([&] {
    apply_setting(present(problem, "the problem"), view_of(name, "the name"),
                  view_of(value, "the value"));
  });
}

const dynsub_error* dynsub_problem_set_points(dynsub_problem* problem, dynsub_text name,
                                              const float* numbers, size_t count,
                                              size_t dimensions) {
  return attempt([&] {
    Problem& own = present(problem, "the problem");
    const std::string_view which = view_of(name, "the name");
    if (which != "reference" && which != "query")
      refuse_argument("the name of the points", R"(is neither "reference" nor "query")");
    if (count > 0 && dimensions == 0) refuse_argument("a point", "has no dimensions");
    const std::span<const float> all = span_of(numbers, count, "the array of points", dimensions);
    std::vector<std::vector<float>> points;
    for (std::size_t i = 0; i < count; ++i) {
      const std::span<const float> point = all.subspan(i * dimensions, dimensions);
      points.emplace_back(point.begin(), point.end());
    }
    (which == "query" ? own.query : own.objective.reference) = std::move(points);
  });
}

const dynsub_error* dynsub_batch_new(dynsub_batch** batch) {
  return attempt_into(batch, [] { return std::make_unique<dynsub_batch>(); });
}

void dynsub_batch_free(dynsub_batch* batch) { delete batch; }

const dynsub_error* dynsub_batch_clear(dynsub_batch* batch) {
  return attempt([&] { present(batch, "the batch").clear(); });
}

const dynsub_error* dynsub_batch_insert(dynsub_batch* batch, const dynsub_element* element) {
  return add_to(batch, [&] { return Insert{element_of(element)}; });
}

const dynsub_error* dynsub_batch_insert_rows(dynsub_batch* batch, const dynsub_rows* rows) {
  const std::size_t before = batch == nullptr ? 0 : batch->size();
  const dynsub_error* const error =
      attempt([&] { present(batch, "the batch").insert(HeldRows(rows).rows); });
  while (error != nullptr && batch != nullptr && batch->size() > before)
    batch->updates().pop_back();
  return error;
}

const dynsub_error* dynsub_batch_erase(dynsub_batch* batch, dynsub_text id, bool detach) {
  return add_to(batch, [&] { return Erase{string_of(id, "the id"), detach}; });
}

const dynsub_error* dynsub_batch_amend(dynsub_batch* batch, const dynsub_element* changes,
                                       unsigned fields, dynsub_texts remove) {
  return add_to(batch, [&] { return amendment_of(element_of(changes), fields, remove); });
}

const dynsub_error* dynsub_batch_link(dynsub_batch* batch, dynsub_text from, dynsub_text to,
                                      double weight, const int64_t* expires, bool directed) {
  return add_to(batch, [&] {
    Link link{.weight = weight, .directed = directed};
    link.ends[0] = view_of(from, "an end");
    link.ends[1] = view_of(to, "an end");
    if (expires != nullptr) link.expires = *expires;
    return link;
  });
}

const dynsub_error* dynsub_batch_unlink(dynsub_batch* batch, dynsub_text from, dynsub_text to,
                                        bool directed) {
  return add_to(batch, [&] {
    return Unlink{{string_of(from, "an end"), string_of(to, "an end")}, directed};
  });
}

const dynsub_error* dynsub_batch_expire(dynsub_batch* batch, int64_t time) {
  return add_to(batch, [&] { return Expire{time}; });
}

const dynsub_error* dynsub_batch_solve(dynsub_batch* batch, const size_t* k, bool replace) {
  return add_to(batch, [&] {
    return Solve{replace, k == nullptr ? std::nullopt : std::optional(*k)};
  });
}

const dynsub_error* dynsub_batch_define(dynsub_batch* batch, dynsub_text name,
                                        const dynsub_problem* problem) {
  return add_to(batch, [&] {
    return Define{string_of(name, "the name"), present(problem, "the problem")};
  });
}

const dynsub_error* dynsub_batch_drop(dynsub_batch* batch, dynsub_text name) {
  return add_to(batch, [&] { return Drop{string_of(name, "the name")}; });
}
