#include "dynsub/settings.h"

#include <set>

#include "dynsub/describe.h"
#include "engine/base/setting.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

std::string complaint_about(const Problem& problem) {
  try {
    validate_problem(problem);
  } catch (const Error& error) {
    CHECK(error.code() == ErrorCode::invalid_problem);
    return error.what();
  }
  return "";
}

// The problem takes the default, each choice and the low end of the range, and nothing else.
void check_as_described(const Problem& usual, const SettingDescription& setting) {
  using Kind = SettingDescription::Kind;
  CAPTURE(setting.name);
  CHECK(!setting.help.empty());
  const auto complaint_at = [&](std::string_view value) {
    Problem problem = usual;
    apply_setting(problem, setting.name, value);
    return complaint_about(problem);
  };
  if (!setting.default_value.empty()) {
    Problem problem = usual;
    apply_setting(problem, setting.name, setting.default_value);
    CHECK(settings_of(problem) == settings_of(usual));
  }
  for (const std::string_view choice : setting.choices) {
    CHECK((choice == "precomputed" ? has(complaint_at(choice), "only select")
                                   : complaint_at(choice).empty()));
  }
  if (!setting.choices.empty()) CHECK(complaint_at("other").starts_with(setting.name));
  if (setting.kind != Kind::number) return;
  CHECK(complaint_at(engine::format_setting(setting.least).front()).empty());
  CHECK(complaint_at(engine::format_setting(setting.most).front()).empty() !=
        setting.excludes_most);
  for (const char* absurd : {"nan", "inf", "-inf"})
    CHECK(complaint_at(absurd).starts_with(setting.name));
}

}  // namespace

TEST_CASE("every objective and algorithm takes the settings that it describes") {
  std::set<std::string_view> of_objectives;
  for (const ObjectiveDescription& objective : objectives()) {
    CHECK(!objective.summary.empty());
    for (const SettingDescription& setting : objective.settings) {
      check_as_described({.objective = {std::string(objective.name), cosine(), {{1}}}}, setting);
      of_objectives.insert(setting.name);
    }
  }
  // All share one command line, and one record in a store.
  std::multiset<std::string> others;
  const Constraint constraint{.k = 1,
                              .per_group = 1,
                              .quotas = {{"a", 1}},
                              .matroid = {"m"},
                              .budget = 1,
                              .at_least = {{"a", 1}}};
  for (const Setting& setting : settings_of({.constraint = constraint}))
    others.insert(setting.name);
  for (const std::string_view name : of_objectives) CHECK(!others.contains(std::string(name)));
  for (const AlgorithmDescription& algorithm : algorithms()) {
    CHECK(!algorithm.summary.empty());
    for (const SettingDescription& setting : algorithm.settings) {
      check_as_described({.objective = coverage()}, setting);
      CHECK(others.count(std::string(setting.name)) == 1);
    }
  }
}

TEST_CASE("a setting that is given by name reaches its field") {
  Problem problem;
  for (const auto& [name, value] : {std::pair("objective", "dpp"),
                                    {"similarity", "rbf"},
                                    {"gamma", "0.25"},
                                    {"plus-one", "true"},
                                    {"quota", "a=b=2"},
                                    {"base", "recursive-sampling"}}) {
    apply_setting(problem, name, value);
  }
  CHECK(problem.objective.similarity.gamma == 0.25);
  CHECK(problem.objective.plus_one);
  CHECK(problem.constraint.quotas.at("a=b") == 2);
  CHECK(problem.tuning.base == "recursive-sampling");
  const auto before = settings_of(problem);
  for (const char* name : {"k", "gamma", "epsilon", "quota"})
    CHECK_THROWS(apply_setting(problem, name, "5x"));
  CHECK(settings_of(problem) == before);
  CHECK_THROWS_WITH(apply_setting(problem, "nois", "1"), "unknown setting \"nois\"");
  CHECK_THROWS_WITH(apply_setting(problem.objective, "seed", "1"), "unknown setting \"seed\"");
  CHECK_THROWS_WITH(apply_setting(problem, "noise", "1x"), "noise must be a number, not \"1x\"");
}

TEST_CASE("a setting with no field is kept by name, and reads the same however it was spelled") {
  const engine::NamedSetting<Objective, double> cap({.name = "cap"}, 1.5);
  const auto entry = cap.entry();
  CHECK(entry.default_value == "1.5");
  CHECK(entry.kind == SettingDescription::Kind::number);
  Objective objective;
  CHECK(cap.of(objective) == 1.5);
  entry.write(objective, "2.50e0");
  CHECK_THROWS_AS(entry.write(objective, "two"), Error);
  CHECK(cap.of(objective) == 2.5);
  CHECK(entry.read(objective) == engine::Texts{"2.5"});
}

TEST_CASE("a name in the map of settings that nothing would read there is refused") {
  for (const char* name : {"unheard-of", "noise"}) {
    Problem problem{.objective = log_det()};
    problem.objective.settings[name] = "2";
    CHECK(complaint_about(problem).find(name) != std::string::npos);
  }
}

TEST_CASE("a description says what the definition does") {
  CHECK(describe(coverage()).monotone);
  CHECK(!describe(cut()).monotone);
  CHECK(describe(cut()).payload == Payload::arcs);
  CHECK(describe(facility_location()).takes_reference);
  CHECK(describe(custom_objective({.monotone = true})).monotone);
  CHECK(!describe(custom_objective({})).monotone);
  CHECK(describe_algorithm("auto").solves_on_request);
  CHECK(describe_algorithm("leveling").needs_reference);
  CHECK_THROWS_AS(static_cast<void>(describe_algorithm("best")), Error);
}

}  // namespace dynsub::test
