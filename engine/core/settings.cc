#include "engine/core/settings.h"

#include <algorithm>
#include <map>

#include "dynsub/batch.h"
#include "engine/algorithms/table.h"
#include "engine/base/hash.h"
#include "engine/base/lasting.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/constraints/table.h"
#include "engine/objectives/formula.h"
#include "engine/objectives/table.h"

namespace dynsub::engine {
namespace {

template <class Owner>
using Known = std::vector<const SettingEntry<Owner>*>;

template <class Owner>
void add_new_names(Known<Owner>& known, const SettingEntries<Owner>& settings) {
  for (const SettingEntry<Owner>& setting : settings) {
    const auto is_same = [&](const auto* other) { return other->name == setting.name; };
    if (std::ranges::none_of(known, is_same)) known.push_back(&setting);
  }
}

template <class Owner>
Known<Owner> all_of(const SettingEntries<Owner>& settings) {
  Known<Owner> known;
  add_new_names(known, settings);
  return known;
}

Known<Objective> own_settings(const Objective& objective) {
  const ObjectiveEntry* entry = find_objective(objective.name);
  return entry == nullptr ? Known<Objective>() : all_of(entry->settings);
}

SettingEntry<Objective> formula_setting() {
  return {{.name = "objective"},
          [](const Objective& objective) { return Texts{formula_of(objective)}; },
          apply_formula};
}

// It has no value unless it is on, so the settings of other problems read as they always did.
SettingEntry<Problem> each_group_setting() {
  SettingEntry<Problem> setting = field_setting({.name = "each-group"}, &Problem::each_group);
  setting.read = [](const Problem& problem) {
    return problem.each_group ? format_setting(true) : Texts();
  };
  return setting;
}

// Calls `visit(owner, settings)` for each part of the problem but the objective's own settings,
// whose place `visit_objective` takes, in the order that stores have.
template <class SomeProblem, class VisitObjective, class Visit>
void for_each_part(SomeProblem& problem, VisitObjective visit_objective, Visit visit) {
  static const auto& name = *lasting(SettingEntries<Objective>{formula_setting()});
  static const auto& scores = *lasting(SettingEntries<Problem>{
      relevance_setting(), field_setting({.name = "costs"}, &Problem::costs)});
  static const auto& rest =
      *lasting(SettingEntries<Problem>{field_setting({.name = "algorithm"}, &Problem::algorithm),
                                       field_setting({.name = "epsilon"}, &Problem::epsilon),
                                       field_setting({.name = "seed"}, &Problem::seed)});
  static const auto& view = *lasting(SettingEntries<Problem>{
      field_setting({.name = "where"}, &Problem::where),
      field_setting({.name = "where-not"}, &Problem::where_not), each_group_setting()});
  visit(problem.objective, all_of(name));
  visit_objective();
  visit(problem, all_of(scores));
  visit(problem.constraint, all_of(constraint_settings()));
  visit(problem, all_of(view));
  visit(problem, all_of(rest));
  // Every algorithm's settings count, since one algorithm may run another.
  visit(problem.tuning, known_settings(problem.tuning));
}

// A setting that is not ignored.
struct Stated {
  std::string name;
  Texts values;
  const SettingDescription* description;
  bool is_stored_at_default;
};

template <class Owner>
void add_stated(std::vector<Stated>& stated, const Owner& owner, const Known<Owner>& known) {
  for (const auto* setting : known) {
    if (setting->applies != nullptr && !setting->applies(owner)) continue;
    stated.push_back(
        {std::string(setting->name), setting->read(owner), setting, setting->is_stored_at_default});
  }
}

enum class Numbers { always, where_terms_differ };

// The setting of one term of a sum has that term's number before its name.
void add_stated_by_terms(std::vector<Stated>& stated, const Objective& objective, Numbers numbers) {
  std::vector<Stated> all;
  std::vector<std::size_t> owners;
  for (const Objective& term : terms_of(objective)) {
    add_stated(all, term, own_settings(term));
    owners.resize(all.size(), &term == &objective ? 0 : &term - objective.terms.data() + 1);
  }
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto differs = [&](const Stated& other) {
      return other.name == all[i].name && other.values != all[i].values;
    };
    if (owners[i] > 0 && (numbers == Numbers::always || std::ranges::any_of(all, differs))) {
      stated.emplace_back(all[i]).name.insert(0, fmt::format("{}.", owners[i]));
    } else if (std::ranges::count(stated, all[i].name, &Stated::name) == 0) {
      stated.push_back(all[i]);
    }
  }
}

std::vector<Stated> stated_in(const Problem& problem,
                              Numbers numbers = Numbers::where_terms_differ) {
  std::vector<Stated> stated;
  for_each_part(
      problem, [&] { add_stated_by_terms(stated, problem.objective, numbers); },
      [&](const auto& owner, const auto& known) { add_stated(stated, owner, known); });
  return stated;
}

template <class Owner>
bool try_setting(Owner& owner, const Known<Owner>& known, std::string_view name,
                 std::string_view value) {
  const auto found = std::ranges::find(known, name, &SettingDescription::name);
  if (found != known.end()) (*found)->write(owner, value);
  return found != known.end();
}

bool try_setting(Objective& objective, std::string_view name, std::string_view value) {
  bool is_known = try_setting(objective, known_settings(objective), name, value);
  for (std::size_t i = 0; i < objective.terms.size(); ++i) {
    const std::string number = fmt::format("{}.", i + 1);
    const std::string_view own = name.starts_with(number) ? name.substr(number.size()) : name;
    is_known =
        try_setting(objective.terms[i], known_settings(objective.terms[i]), own, value) || is_known;
  }
  return is_known;
}

void require_known(bool is_known, std::string_view name) {
  require(is_known, "unknown setting " + quote(name));
}

std::uint64_t hash_points(const PointSet& set) {
  std::uint64_t hash = 0;
  for (const std::vector<float>& point : set.points) {
    hash = hash_bytes({reinterpret_cast<const char*>(point.data()), point.size() * sizeof(float)},
                      hash);
  }
  return hash;
}

// The values of each setting, as they read in a message.
std::map<std::string, std::string> readable_settings(const Problem& problem) {
  std::map<std::string, std::string> readable{{"matroid-name", "not set"}, {"query", "not set"}};
  for (const Stated& setting : stated_in(problem, Numbers::always)) {
    const bool is_users_text =
        setting.name == "quota" || setting.name == "at-least" || setting.name.starts_with("where");
    std::string text;
    for (const std::string& value : setting.values) {
      text += (text.empty() ? "" : " ") + (is_users_text ? json_string(value) : printable(value));
    }
    readable[setting.name] = text.empty() ? "not set" : text;
  }
  for (std::size_t i = 1; i <= problem.objective.terms.size(); ++i) {
    readable[fmt::format("{}.reference", i)] = "not set";
  }
  if (!has_fixed_function(problem)) readable["reference"] = "the live elements";
  for (const PointSet& set : point_sets_of(problem)) {
    readable[set.name] =
        fmt::format("{} points with the hash {:016x}", set.points.size(), hash_points(set));
  }
  return readable;
}

}  // namespace

Known<Objective> known_settings(const Objective& objective) {
  Known<Objective> known = own_settings(objective);
  for (const ObjectiveEntry& entry : objective_table()) add_new_names(known, entry.settings);
  return known;
}

Known<Tuning> known_settings(const Tuning& /*tuning*/) {
  Known<Tuning> known;
  for (const AlgorithmEntry& entry : algorithm_table()) add_new_names(known, entry.settings);
  return known;
}

SettingEntry<Problem> relevance_setting() {
  const auto setting =
      field_setting({.name = "relevance", .least = 0, .most = 1e15}, &Problem::relevance);
  return only_if(setting, [](const Problem& problem) { return !problem.query.empty(); });
}

std::vector<Setting> settings_to_store(const Problem& problem) {
  std::vector<Setting> settings;
  for (const Stated& setting : stated_in(problem)) {
    for (const std::string& value : setting.values) {
      if (!setting.is_stored_at_default && value == setting.description->default_value) continue;
      settings.push_back({setting.name, value});
    }
  }
  return settings;
}

Problem with_reference_of(const Problem& stored, Problem given) {
  if (!has_fixed_function(given)) given.objective.reference = stored.objective.reference;
  return given;
}

}  // namespace dynsub::engine

namespace dynsub {

void apply_setting(Problem& problem, std::string_view name, std::string_view value) {
  bool is_known = false;
  engine::for_each_part(
      problem, [&] { is_known = is_known || engine::try_setting(problem.objective, name, value); },
      [&](auto& owner, const auto& known) {
        is_known = is_known || engine::try_setting(owner, known, name, value);
      });
  engine::require_known(is_known, name);
}

void apply_setting(Objective& objective, std::string_view name, std::string_view value) {
  if (name == engine::formula_setting().name) return engine::apply_formula(objective, value);
  engine::require_known(engine::try_setting(objective, name, value), name);
}

void apply_setting(Tuning& tuning, std::string_view name, std::string_view value) {
  engine::require_known(engine::try_setting(tuning, engine::known_settings(tuning), name, value),
                        name);
}

std::vector<Setting> settings_of(const Problem& problem) {
  std::vector<Setting> settings;
  for (const engine::Stated& setting : engine::stated_in(problem)) {
    const bool is_text = setting.description->kind == SettingDescription::Kind::text;
    for (const std::string& value : setting.values)
      settings.push_back({setting.name, value, is_text});
  }
  return settings;
}

std::vector<Setting> changed_settings_of(const Problem& problem) {
  Problem plain;
  engine::apply_formula(plain.objective, engine::formula_of(problem.objective));
  const std::vector<Setting> usual = engine::settings_to_store(plain);
  std::vector<Setting> changed;
  for (const engine::Stated& setting : engine::stated_in(problem)) {
    const bool is_text = setting.description->kind == SettingDescription::Kind::text;
    for (const std::string& value : setting.values) {
      const bool is_usual = setting.is_stored_at_default
                                ? std::ranges::count(usual, Setting{setting.name, value}) > 0
                                : value == setting.description->default_value;
      if (changed.empty() || !is_usual) changed.push_back({setting.name, value, is_text});
    }
  }
  return changed;
}

std::uint64_t hash_of(const Problem& problem) {
  std::uint64_t hash = 0;
  for (const Setting& setting : changed_settings_of(problem))
    hash = engine::hash_bytes(setting.value, engine::hash_bytes(setting.name, hash));
  for (const engine::PointSet& set : engine::point_sets_of(problem))
    hash = engine::hash_words(engine::hash_points(set), 0, engine::hash_bytes(set.name, hash));
  return hash;
}

bool Define::operator==(const Define& other) const {
  return name == other.name && hash_of(problem) == hash_of(other.problem);
}

void require_same_problem(const Problem& stored, const Problem& given) {
  const auto wanted = engine::readable_settings(given);
  std::string differences;
  for (const auto& [name, value] : engine::readable_settings(stored)) {
    // A setting that only one of them has comes with a difference in another.
    if (!wanted.contains(name) || value == wanted.at(name)) continue;
    differences += fmt::format("{}{} is {} in the store, but {} here",
                               differences.empty() ? "" : "; ", name, value, wanted.at(name));
  }
  if (differences.empty()) return;
  throw Error(ErrorCode::different_problem,
              "the store was created for another problem: " + differences);
}

}  // namespace dynsub
