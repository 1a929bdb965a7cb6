// The C interface, against the C++ one.

#include "dynsub/c.h"

#include <cmath>
#include <cstring>
#include <memory>

#include "dynsub/select.h"
#include "dynsub/settings.h"
#include "dynsub/store.h"
#include "tests/support/edits.h"
#include "tests/support/files.h"
#include "tests/support/selections.h"

namespace dynsub::test {
namespace {

constexpr dynsub_text no_text{};

dynsub_text c_text(std::string_view text) { return {text.data(), text.size()}; }

std::vector<std::string> strings_in(dynsub_texts list) {
  std::vector<std::string> strings;
  for (const dynsub_text text : std::span(list.texts, list.count)) strings.emplace_back(text.data);
  return strings;
}

// "7 its message", or nothing.
std::string outcome_of(const dynsub_error* error) {
  if (error == nullptr) return "";
  std::string text = std::to_string(error->code) + " " + error->message.data;
  dynsub_error_free(error);
  return text;
}

void must(const dynsub_error* error) { REQUIRE(outcome_of(error) == ""); }

bool fails_with(int code, const dynsub_error* error) {
  return outcome_of(error).starts_with(std::to_string(code) + " ");
}

// Calls a function whose last argument gets a result, and owns that.
template <class Result, class Make, class... Arguments>
auto made(void (*free)(Result*), Make make, Arguments... arguments) {
  Result* result = nullptr;
  must(make(arguments..., &result));
  return std::unique_ptr<Result, void (*)(Result*)>(result, free);
}

auto new_batch() { return made(dynsub_batch_free, dynsub_batch_new); }

auto c_problem(const Problem& problem) {
  auto own = made(dynsub_problem_free, dynsub_problem_new);
  for (const Setting& setting : changed_settings_of(problem))
    must(dynsub_problem_set(own.get(), c_text(setting.name), c_text(setting.value)));
  for (const auto& [name, points] :
       {std::pair("reference", problem.objective.reference), {"query", problem.query}}) {
    std::vector<float> numbers;
    for (const auto& point : points) numbers.insert(numbers.end(), point.begin(), point.end());
    must(dynsub_problem_set_points(own.get(), c_text(name), numbers.data(), points.size(), 3));
  }
  return own;
}

// The way back from the C++ types, written apart from the library's own.
struct CElement : dynsub_element {
  explicit CElement(const Element& from) : dynsub_element{} {
    for (const Item& item : from.items) {
      names.push_back(c_text(item.name));
      weights.push_back(item.weight);
    }
    for (const std::string& tag : from.tags) names.push_back(c_text(tag));
    if (from.ends) names.insert(names.end(), {c_text((*from.ends)[0]), c_text((*from.ends)[1])});
    static_cast<dynsub_element&>(*this) = {
        sizeof(dynsub_element),
        c_text(from.id),
        {names.data(), weights.size()},
        weights.data(),
        from.vector.data(),
        from.vector.size(),
        from.score,
        from.group ? c_text(*from.group) : no_text,
        {names.data() + weights.size() + from.tags.size(), from.ends ? 2U : 0U},
        {names.data() + weights.size(), from.tags.size()},
        c_text(from.data),
        from.expires.value_or(0),
        from.size.value_or(0),
        from.weight.value_or(0),
        from.expires.has_value(),
        from.size.has_value(),
        from.weight.has_value(),
        from.given};
  }
  std::vector<dynsub_text> names;
  std::vector<double> weights;
};

struct CWriter {
  dynsub_batch* batch;

  void operator()(const Insert& update) const {
    const CElement element(update.element);
    must(dynsub_batch_insert(batch, &element));
  }
  void operator()(const Erase& update) const {
    must(dynsub_batch_erase(batch, c_text(update.id), update.detach));
  }
  void operator()(const Expire& update) const { must(dynsub_batch_expire(batch, update.time)); }
  void operator()(const Solve& update) const {
    must(dynsub_batch_solve(batch, update.k ? &*update.k : nullptr, update.replace));
  }
  void operator()(const Link& update) const {
    must(dynsub_batch_link(batch, c_text(update.ends[0]), c_text(update.ends[1]), update.weight,
                           update.expires ? &*update.expires : nullptr, update.directed));
  }
  void operator()(const Unlink& update) const {
    must(dynsub_batch_unlink(batch, c_text(update.ends[0]), c_text(update.ends[1]),
                             update.directed));
  }
  void operator()(const Define& update) const {
    must(dynsub_batch_define(batch, c_text(update.name), c_problem(update.problem).get()));
  }
  void operator()(const Drop& update) const { must(dynsub_batch_drop(batch, c_text(update.name))); }
  void operator()(const Amend& update) const {
    Element changes{.id = update.id, .items = update.add};
    unsigned fields = 0;
    const auto take = [&](unsigned bit, const auto& field, auto& value) {
      if (!field.value) return;
      fields |= bit;
      value = *field.value;
    };
    take(DYNSUB_VECTOR, update.vector, changes.vector);
    take(DYNSUB_SCORE, update.score, changes.score);
    take(DYNSUB_GROUP, update.group, changes.group);
    take(DYNSUB_ENDS, update.ends, changes.ends);
    take(DYNSUB_TAGS, update.tags, changes.tags);
    take(DYNSUB_DATA, update.data, changes.data);
    take(DYNSUB_EXPIRES, update.expires, changes.expires);
    take(DYNSUB_SIZE, update.size, changes.size);
    take(DYNSUB_WEIGHT, update.weight, changes.weight);
    take(DYNSUB_GIVEN, update.given, changes.given);
    const Element removed{.tags = update.remove};
    const CElement element(changes);
    must(dynsub_batch_amend(batch, &element, fields, CElement(removed).tags));
  }
};

auto solution_in(const dynsub_engine* engine, dynsub_text name = no_text) {
  return made(dynsub_solution_free, dynsub_engine_solution, engine, name, no_text);
}

const std::vector<float> four_points{1, 0, 0.9F, 0.1F, 0, 1, 0.8F, 0.1F};

dynsub_rows rows_of_four() {
  dynsub_rows rows{};
  rows.struct_size = sizeof rows;
  rows.numbers = four_points.data();
  rows.count = 4;
  rows.dimensions = 2;
  return rows;
}

}  // namespace

TEST_CASE("every kind of update means through C what it means in C++") {
  std::uint64_t seed = flag("seed", 1) * 1000;
  for (const Problem& problem : every_kind_of_state()) {
    if (problem.algorithm != "auto" || problem.objective.name == "custom" ||
        problem.constraint.matroid.is_independent || !problem.constraint.matroid.name.empty())
      continue;
    INFO(describe(problem), " seed ", ++seed);
    const auto plain = random_stream(problem, seed, {.updates = 20, .decades = 1});
    const Batch stream(with_selections(problem, with_edits(problem, plain, seed), seed));
    Engine expected(problem);
    expected.write(stream);
    const auto engine =
        made(dynsub_engine_free, dynsub_engine_new, c_problem(problem).get(), nullptr);
    const auto batch = new_batch();
    for (const AnyUpdate& update : stream.updates()) std::visit(CWriter{batch.get()}, update);
    std::uint64_t last = 0;
    must(dynsub_engine_write(engine.get(), batch.get(), no_text, nullptr, &last));
    CHECK(last == stream.size());
    REQUIRE(strings_in(*made(dynsub_texts_free, dynsub_engine_selections, engine.get())) ==
            expected.selections());
    for (const std::string& name : expected.selections()) {
      const Solution solution = expected.selection(name).solution();
      const auto found = solution_in(engine.get(), c_text(name));
      CHECK(strings_in(found->ids) == solution.ids);
      CHECK(found->digest == solution.digest);
      CHECK(found->value == solution.value);
      CHECK(std::isnan(found->upper_bound) == !solution.upper_bound);
    }

    // What comes out can go in again, and is then the same element.
    Engine twin({.objective = additive(), .constraint = at_most(1), .costs = true});
    const auto copy =
        made(dynsub_engine_free, dynsub_engine_new, c_problem(twin.problem()).get(), nullptr);
    must(dynsub_batch_clear(batch.get()));
    expected.for_each_element([&](const Element& element) {
      twin.insert(element);
      must(dynsub_batch_insert(
          batch.get(),
          made(dynsub_element_free, dynsub_engine_get, engine.get(), c_text(element.id)).get()));
    });
    must(dynsub_engine_write(copy.get(), batch.get(), no_text, nullptr, nullptr));
    CHECK(solution_in(copy.get())->digest == twin.solution().digest);
  }
}

TEST_CASE("select and rerank give through C what they give in C++, on rows and on an engine") {
  const Problem exemplars{facility_location(), at_most(2)};
  const auto problem = c_problem(exemplars);
  const dynsub_rows rows = rows_of_four();
  const auto batch = new_batch();
  must(dynsub_batch_insert_rows(batch.get(), &rows));
  const auto engine = made(dynsub_engine_free, dynsub_engine_new, problem.get(), nullptr);
  must(dynsub_engine_write(engine.get(), batch.get(), no_text, nullptr, nullptr));

  dynsub_select_options options{};
  options.struct_size = sizeof options;
  options.assign = true;
  const Rows same{four_points.data(), 4, 2};
  const Selected expected = select_rows(exemplars, same, {.assign = true});
  for (const auto& found :
       {made(dynsub_solution_free, dynsub_select_rows, problem.get(), &rows, &options),
        made(dynsub_solution_free, dynsub_select, problem.get(), batch.get(), &options),
        made(dynsub_solution_free, dynsub_engine_select, engine.get(), problem.get(), &options)}) {
    CHECK(std::vector(found->indices, found->indices + 2) == expected.indices);
    CHECK(std::vector(found->gains, found->gains + 2) == expected.gains);
    CHECK(std::vector(found->assignments->exemplars, found->assignments->exemplars + 4) ==
          std::vector<std::size_t>{0, 0, 1, 0});
  }
  CHECK(made(dynsub_ranking_free, dynsub_engine_ranking, engine.get(), no_text, no_text, nullptr)
            ->count == 2);
  CHECK(made(dynsub_solution_free, dynsub_engine_certify, engine.get(), no_text, no_text, nullptr)
            ->upper_bound < 4.01);
  CHECK(has(made(dynsub_texts_free, dynsub_engine_explain, engine.get(), no_text, c_text("2"))
                ->texts[0]
                .data,
            "is chosen"));
  const auto served = made(dynsub_assignments_free, dynsub_engine_assignments, engine.get(),
                           no_text, no_text, nullptr);
  REQUIRE(strings_in({served->ids, served->count}) == std::vector<std::string>{"0", "1", "2", "3"});
  CHECK(served->counts[served->exemplars[0]] == 3);
  CHECK(solution_in(engine.get())->assignments->count == 0);
  options.has_among = true;
  CHECK(made(dynsub_solution_free, dynsub_engine_select, engine.get(), problem.get(), &options)
            ->elements == 0);

  dynsub_rerank_options query{};
  query.struct_size = sizeof query;
  query.query = four_points.data();
  query.dimensions = 2;
  query.diversity = 1;
  const dynsub_ranking* none = nullptr;
  CHECK(has(outcome_of(dynsub_rerank_rows(&rows, 2, &query, &none)), "diversity is given"));
  query.has_diversity = true;
  CHECK(made(dynsub_ranking_free, dynsub_rerank_rows, &rows, 2U, &query)->indices[1] == 2);
  query.diversity = 0;
  CHECK(strings_in({made(dynsub_ranking_free, dynsub_engine_rerank, engine.get(), 2U, &query)->ids,
                    2}) == std::vector<std::string>{"0", "1"});
}

TEST_CASE("a store keeps its bookmark through C, and a follower reads its feed") {
  const Scratch scratch;
  const std::string folder = scratch / "store";
  const std::string copy = scratch / "copy";
  const auto store = made(dynsub_engine_free, dynsub_store_open, c_text(folder),
                          c_problem({additive(), at_most(1)}).get(), nullptr);
  dynsub_options options{};
  options.struct_size = sizeof options;
  options.read_only = true;
  const auto follower =
      made(dynsub_engine_free, dynsub_store_open, c_text(folder), nullptr, &options);
  CHECK(made(dynsub_feed_free, dynsub_store_snapshot, follower.get(), nullptr)->sequence == 0);

  const auto batch = new_batch();
  CWriter{batch.get()}(Insert{{.id = "low", .score = 1}});
  CWriter{batch.get()}(Insert{{.id = "high", .score = 5}});
  must(dynsub_engine_write(store.get(), batch.get(), {"a\0b", 3}, nullptr, nullptr));
  must(dynsub_store_sync(store.get()));
  must(dynsub_store_refresh(follower.get()));
  const auto feed = made(dynsub_feed_free, dynsub_store_changes, follower.get(), 1U, nullptr);
  REQUIRE(feed->count == 1);
  CHECK(strings_in(feed->entries[0]->entered) == std::vector<std::string>{"high"});
  CHECK(strings_in(feed->entries[0]->left) == std::vector<std::string>{"low"});
  CHECK(made(dynsub_texts_free, dynsub_store_bookmark, follower.get())->texts[0].size == 3);
  CHECK(fails_with(DYNSUB_UNUSABLE, dynsub_store_purge(follower.get())));

  const dynsub_progress stop{[](void*, dynsub_text, size_t, size_t) { return 1; }, nullptr};
  for (int i = 0; i < 5000; ++i) must(dynsub_batch_erase(batch.get(), c_text("low"), false));
  CHECK(fails_with(DYNSUB_STOPPED,
                   dynsub_engine_write(store.get(), batch.get(), no_text, &stop, nullptr)));
  std::uint64_t updates = 0;
  must(dynsub_engine_count(store.get(), &updates, nullptr));
  CHECK(updates == 2);

  const std::uint64_t first = 1;
  must(dynsub_store_backup(store.get(), c_text(copy), &first));
  CHECK(Store::open_existing(copy).solution().ids == std::vector<std::string>{"low"});
  must(dynsub_store_checkpoint(store.get()));
  must(dynsub_store_verify(store.get()));
  must(dynsub_store_purge(store.get()));
  const dynsub_feed* none = nullptr;
  CHECK(fails_with(DYNSUB_NO_HISTORY, dynsub_store_changes(store.get(), 0, nullptr, &none)));
  dynsub_feed_options unflagged{};
  unflagged.struct_size = sizeof unflagged;
  unflagged.epoch = 7;
  CHECK(fails_with(DYNSUB_INVALID_ARGUMENT, dynsub_store_snapshot(store.get(), &unflagged, &none)));
  dynsub_engine* second = nullptr;
  CHECK(fails_with(DYNSUB_STORE_IN_USE,
                   dynsub_store_open(c_text(folder), nullptr, nullptr, &second)));
  must(dynsub_store_close(store.get()));
  CHECK(fails_with(DYNSUB_UNUSABLE, dynsub_store_sync(store.get())));
}

TEST_CASE("a null or a bad length is an error with a message, and changes nothing") {
  const auto problem = c_problem({coverage(), at_most(1)});
  const auto engine = made(dynsub_engine_free, dynsub_engine_new, problem.get(), nullptr);
  const auto batch = new_batch();
  const auto is_refused = [](const dynsub_error* error) {
    return fails_with(DYNSUB_INVALID_ARGUMENT, error);
  };
  CHECK(outcome_of(dynsub_batch_erase(batch.get(), {nullptr, 3}, false)) ==
        "12 the id is null, and its length is not 0");
  CHECK(is_refused(dynsub_batch_erase(batch.get(), {"x", SIZE_MAX}, false)));
  CHECK(is_refused(dynsub_problem_set_points(problem.get(), c_text("query"), four_points.data(),
                                             SIZE_MAX / 2, 4)));
  CHECK(is_refused(dynsub_engine_solution(engine.get(), no_text, no_text, nullptr)));
  dynsub_element element{};
  CHECK(is_refused(dynsub_batch_insert(batch.get(), &element)));
  element.struct_size = sizeof element;
  CHECK(is_refused(dynsub_batch_amend(batch.get(), &element, 1024, {})));
  for (double dynsub_element::*const field : {&dynsub_element::size, &dynsub_element::weight}) {
    dynsub_element unflagged = element;
    unflagged.*field = 5;
    CHECK(is_refused(dynsub_batch_insert(batch.get(), &unflagged)));
  }
  element.expires = 100;
  CHECK(outcome_of(dynsub_batch_amend(batch.get(), &element, DYNSUB_EXPIRES, {})) ==
        "12 expires is given, and its has_ flag is not set");
  element.expires = 0;
  element.items.count = 1;
  CHECK(is_refused(dynsub_batch_insert(batch.get(), &element)));

  const std::vector<std::size_t> starts{0, 3, 1, 1, 1};
  const std::uint32_t column = 0;
  for (int fault = 0; fault < 6; ++fault) {
    dynsub_rows rows = rows_of_four();
    if (fault == 0) rows.numbers = nullptr;
    if (fault == 1) rows.count = SIZE_MAX;
    if (fault == 2) rows.type = 7;
    if (fault == 3) rows.dimensions = 0;
    if (fault >= 4) rows.starts = starts.data();
    if (fault == 5) rows.columns = &column;
    CHECK(outcome_of(dynsub_batch_insert_rows(batch.get(), &rows)) != "");
  }
  CWriter{batch.get()}(Insert{{.id = "fine", .items = {"x"}}});
  CWriter{batch.get()}(Insert{{.id = "bad", .items = {"x"}, .score = NAN}});
  const dynsub_error* error =
      dynsub_engine_write(engine.get(), batch.get(), no_text, nullptr, nullptr);
  REQUIRE(error != nullptr);
  CHECK(error->position == 1);
  CHECK(fails_with(DYNSUB_INVALID_UPDATE, error));
  CHECK(fails_with(DYNSUB_UNUSABLE, dynsub_engine_write(engine.get(), batch.get(), c_text("mark"),
                                                        nullptr, nullptr)));
  CHECK(fails_with(DYNSUB_INVALID_PROBLEM,
                   dynsub_problem_set(problem.get(), c_text("kk"), c_text("1"))));
  CHECK(made(dynsub_element_free, dynsub_engine_get, engine.get(), c_text("fine")) == nullptr);
}

}  // namespace dynsub::test
