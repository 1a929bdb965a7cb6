#include "tools/formats/problem_json.h"

#include <simdjson.h>

#include <algorithm>
#include <map>
#include <set>

#include "dynsub/settings.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/json.h"

namespace dynsub::formats {
namespace {

namespace dom = simdjson::dom;
using engine::quote;
using engine::require;
using Points = std::vector<std::vector<float>>;

bool is_by_group(std::string_view name) { return name == "quota" || name == "at-least"; }
bool is_list(std::string_view name) { return name == "where" || name == "where-not"; }

// Data frames write 17.0 for 17, which this gives as "17".
std::string text_of(std::string_view name, dom::element value) {
  if (value.is_string()) return std::string(std::string_view(value));
  require(value.is_number() || value.is_bool(),
          fmt::format("{} must be a string, a number, true or false", name));
  return value.is_int64() || value.is_uint64() || value.is_bool() ? simdjson::minify(value)
                                                                  : json_number(double(value));
}

void read_setting(Problem& problem, std::string_view name, dom::element value) {
  if (value.is_object() && is_by_group(name)) {
    for (const auto [group, limit] : dom::object(value))
      apply_setting(problem, name, fmt::format("{}={}", group, text_of(name, limit)));
  } else if (value.is_array() && (is_list(name) || is_by_group(name))) {
    for (const dom::element entry : dom::array(value))
      apply_setting(problem, name, text_of(fmt::format("each entry of {}", name), entry));
  } else {
    apply_setting(problem, name, text_of(name, value));
  }
}

// A single vector may stand for a list of one.
Points read_points(std::string_view name, dom::element value) {
  const std::string otherwise = fmt::format("{} must be a list of vectors of 32-bit numbers", name);
  const auto read_vector = [&](dom::element list) {
    require(list.is_array(), otherwise);
    std::vector<float> vector;
    for (const dom::element entry : dom::array(list)) {
      const auto narrow = entry.is_number() ? as_float(double(entry)) : std::nullopt;
      require(narrow.has_value(), otherwise);
      vector.push_back(narrow.value_or(0));
    }
    return vector;
  };
  if (!value.is_array() || value.at(0).is_number()) return {read_vector(value)};
  Points points;
  for (const dom::element list : dom::array(value)) points.push_back(read_vector(list));
  return points;
}

// Each with its name. Those of a sum's second term are "2.reference".
template <class SomeProblem>
auto point_sets_in(SomeProblem& problem) {
  std::map<std::string, decltype(&problem.query), std::less<>> sets{
      {"query", &problem.query}, {"reference", &problem.objective.reference}};
  for (std::size_t i = 0; i < problem.objective.terms.size(); ++i)
    sets.emplace(fmt::format("{}.reference", i + 1), &problem.objective.terms[i].reference);
  return sets;
}

}  // namespace

Problem parse_problem(const std::string& json) {
  dom::parser parser;
  dom::object settings;
  require(parser.parse(json).get(settings) == simdjson::SUCCESS,
          R"(problem must be an object, such as {"objective":"coverage","k":5})");
  dom::element objective;
  require(settings["objective"].get(objective) == simdjson::SUCCESS,
          "the problem has no objective");
  Problem problem;
  read_setting(problem, "objective", objective);  // The other settings may be its own.
  const auto point_sets = point_sets_in(problem);
  std::set<std::string_view> seen;
  for (const auto [name, value] : settings) {
    require(seen.insert(name).second, "the setting " + quote(name) + " is given twice");
    if (name == "objective" || value.is_null()) continue;
    const auto set = point_sets.find(name);
    set == point_sets.end() ? read_setting(problem, name, value)
                            : void(*set->second = read_points(name, value));
  }
  return problem;
}

std::string format_problem(const Problem& problem) {
  JsonObject json;
  const std::vector<Setting> settings = changed_settings_of(problem);
  for (auto first = settings.begin(); first != settings.end();) {
    const std::string& name = first->name;
    const auto end =
        std::find_if(first, settings.end(), [&](const Setting& one) { return one.name != name; });
    const auto write = [](const Setting& one) {
      return one.is_text ? engine::json_string(one.value) : one.value;
    };
    json.raw(name, is_list(name) || is_by_group(name) ? json_list(std::span(first, end), write)
                                                      : write(*first));
    first = end;
  }
  for (const auto& [name, points] : point_sets_in(problem)) {
    if (!points->empty()) json.raw(name, json_list(*points, json_vector));
  }
  return json.str();
}

}  // namespace dynsub::formats
