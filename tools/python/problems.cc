// Objectives, constraints and problems.

#include <algorithm>
#include <iterator>
#include <utility>

#include "dynsub/check.h"
#include "dynsub/describe.h"
#include "dynsub/settings.h"
#include "engine/base/text.h"
#include "tools/python/gil.h"
#include "tools/python/record.h"
#include "tools/python/rows.h"

namespace dynsub::python {
namespace {

template <class Answer>
using SetFunction = nb::typed<nb::callable, Answer(nb::typed<nb::list, Element>)>;

using ObjectiveOrName = std::variant<Objective, std::string>;

// A name may be the formula of a sum.
Objective objective_from(const ObjectiveOrName& given) {
  if (const auto* whole = std::get_if<Objective>(&given)) return *whole;
  Objective objective;
  apply_setting(objective, "objective", std::get<std::string>(given));
  return objective;
}

std::string show_problem(const Problem& problem) {
  const std::vector<Setting> usual = settings_of({});
  std::string text = "<Problem";
  for (const Setting& setting : settings_of(problem)) {
    if (std::ranges::count(usual, setting) > 0) continue;
    text += " " + setting.name + "=" + engine::printable(setting.value);
  }
  return text + ">";
}

std::string show_objective(nb::handle self) {
  const auto& objective = nb::cast<const Objective&>(self);
  const std::vector<Setting> settings = settings_of({.objective = objective});
  nb::dict shown;
  shown["name"] = settings.front().value;
  // The objective's own settings come between its name and those of the rest of a problem.
  for (auto setting = settings.begin() + 1; setting->name != "costs"; ++setting) {
    const nb::object value = nb::cast(setting->value);
    shown[nb::cast(setting->name).attr("replace")("-", "_")] =
        setting->is_text ? value : nb::module_::import_("json").attr("loads")(value);
  }
  if (!objective.reference.empty()) shown["reference_points"] = objective.reference.size();
  return show_call(self, shown);
}

nb::object custom_state(const Objective& objective) {
  const CustomObjective& custom = objective.custom;
  return nb::make_tuple(custom.name, custom.version, custom.monotone, callable_in(custom.value));
}

void set_custom_state(Objective& objective, nb::handle saved) {
  objective.custom = {nb::cast<std::string>(saved[0]), nb::cast<std::string>(saved[1]),
                      nb::cast<bool>(saved[2])};
  set_callable(objective.custom.value, nb::object(saved[3]));
}

nb::object matroid_state(const Constraint& constraint) {
  const CustomMatroid& matroid = constraint.matroid;
  return nb::make_tuple(matroid.name, matroid.version, callable_in(matroid.is_independent));
}

void set_matroid_state(Constraint& constraint, nb::handle saved) {
  constraint.matroid = {nb::cast<std::string>(saved[0]), nb::cast<std::string>(saved[1])};
  set_callable(constraint.matroid.is_independent, nb::object(saved[2]));
}

// Python has an underscore where a setting's name has a hyphen, and one after a reserved word.
std::string setting_for(nb::handle keyword) {
  return nb::cast<std::string>(keyword.attr("removesuffix")("_").attr("replace")("_", "-"));
}

// NumPy's numbers and booleans read as Python's do.
std::string setting_text(nb::handle value) {
  const nb::bytes encoded(nb::str(value).attr("encode")());
  std::string text(encoded.c_str(), encoded.size());
  if (nb::isinstance<nb::str>(value)) return text;
  return text == "True" ? "true" : text == "False" ? "false" : text;
}

[[noreturn]] void refuse_keyword(std::string_view owner, const std::string& name) {
  throw nb::type_error((std::string(owner) + " has no setting " + engine::quote(name)).c_str());
}

template <class Owner>
void apply_keywords(Owner& owner, std::string_view noun,
                    const std::vector<SettingDescription>& known, const nb::kwargs& keywords) {
  for (const auto [keyword, value] : keywords) {
    const std::string name = setting_for(keyword);
    if (std::ranges::count(known, name, &SettingDescription::name) == 0) refuse_keyword(noun, name);
    if (nb::isinstance<Similarity>(value)) {
      const auto similarity = nb::cast<Similarity>(value);
      apply_setting(owner, name, similarity.name);
      if (similarity.gamma)
        apply_setting(owner, "gamma", setting_text(nb::float_(*similarity.gamma)));
    } else if (!value.is_none()) {
      apply_setting(owner, name, setting_text(value));
    }
  }
}

Objective objective_named(const std::string& name, nb::handle reference,
                          const nb::kwargs& keywords) {
  Objective objective = objective_from(name);
  ObjectiveDescription description = describe(objective);
  if (!reference.is_none() && !description.takes_reference) refuse_keyword(name, "reference");
  for (const Objective& term : objective.terms) {
    std::ranges::copy(describe(term).settings, std::back_inserter(description.settings));
  }
  apply_keywords(objective, name, description.settings, keywords);
  objective.reference = points_of(reference);
  return objective;
}

void make_tuning(Tuning* self, double tolerance, std::size_t peeling_orders,
                 bool independent_copies, std::string base, std::string subset,
                 const nb::kwargs& others) {
  Tuning tuning{tolerance, peeling_orders, independent_copies, std::move(base), std::move(subset)};
  std::vector<SettingDescription> known;
  for (const AlgorithmDescription& algorithm : algorithms()) {
    known.insert(known.end(), algorithm.settings.begin(), algorithm.settings.end());
  }
  apply_keywords(tuning, "Tuning", known, others);
  new (self) Tuning(std::move(tuning));
}

void bind_objectives(nb::module_& module) {
  Record<Similarity>(module, "Similarity",
                     "How alike two vectors are: `cosine()`, `dot()` or `rbf()`.")
      .field("name", &Similarity::name)
      .field("gamma", &Similarity::gamma)
      .prints();
  module.def("cosine", cosine, "0 if either vector is zero.");
  module.def("dot", dot, "The dot product.");
  module.def("rbf", rbf, "gamma"_a = nb::none(),
             "exp(-gamma |x - y|^2). By default gamma is 1 over the vectors' length.");

  Record<Objective>(module, "Objective",
                    "The set function to maximize. `Problem` and `select` take its name too.",
                    collectable<Objective>())
      .field("name", &Objective::name)
      .field("similarity", &Objective::similarity, "It counts only if the objective reads vectors.")
      .field("terms", &Objective::terms, "Of a sum.")
      .field("weights", &Objective::weights, "Of those terms.")
      .hidden("reference", &Objective::reference)
      .hidden("noise", &Objective::noise)
      .hidden("scale", &Objective::scale)
      .hidden("plus_one", &Objective::plus_one)
      .hidden("concave", &Objective::concave)
      .hidden("settings", &Objective::settings)
      .hidden("custom", custom_state, set_custom_state)
      .type
      .def(nb::new_(&objective_named), "name"_a, "reference"_a.none() = nb::none(), "settings"_a,
           "Any of `objectives()`, with its settings as keywords: Objective('log-det', noise=2).")
      .def_prop_ro(
          "reference_points", [](const Objective& self) { return self.reference.size(); },
          "How many it has.")
      .def("__repr__", show_objective);
  const auto summary_of = [](const Objective& one) { return std::string(describe(one).summary); };
  const auto similarity = "similarity"_a.sig("cosine()") = cosine();
  module.def("coverage", coverage, summary_of(coverage()).c_str());
  module.def("cut", cut, summary_of(cut()).c_str());
  module.def("additive", additive, summary_of(additive()).c_str());
  module.def("probabilistic_coverage", probabilistic_coverage,
             summary_of(probabilistic_coverage()).c_str());
  module.def(
      "facility_location",
      [](nb::handle reference, const Similarity& kernel) {
        return facility_location(points_of(reference), kernel);
      },
      "reference"_a.none() = nb::none(), similarity,
      "The sum over the rows of `reference` of the best similarity to a chosen vector. "
      "With no `reference`, the live elements themselves are the rows.");
  module.def(
      "medoids", medoids, "metric"_a = "euclidean",
      "Minus the total distance from each row to its nearest pick, by 'euclidean' or "
      "'manhattan'. `select` also takes 'precomputed', for a symmetric matrix of distances.");
  module.def(
      "influence",
      [](const std::variant<std::string, double>& cascade, double error) {
        return std::visit([&](const auto& chances) { return influence(chances, error); }, cascade);
      },
      "cascade"_a = "weighted", "error"_a = 0.03,
      "The expected number of nodes that an independent cascade reaches from the chosen ones, "
      "estimated to within the share `error`. An arc's chance is 1 over its head's in-degree "
      "('weighted'), its weight ('given'), or one number for all.");
  module.def(
      "saturated_coverage",
      [](nb::handle reference, const Similarity& kernel, double alpha) {
        return saturated_coverage(points_of(reference), kernel, alpha);
      },
      "reference"_a.none() = nb::none(), similarity, "alpha"_a = 0.1,
      summary_of(saturated_coverage()).c_str());
  module.def(
      "graph_cut",
      [](nb::handle reference, const Similarity& kernel, double lambda) {
        return graph_cut(points_of(reference), kernel, lambda);
      },
      "reference"_a.none() = nb::none(), similarity, "lambda_"_a = 2.0,
      summary_of(graph_cut()).c_str());
  module.def(
      "sum_of",
      [](const std::vector<std::pair<double, ObjectiveOrName>>& given) {
        std::vector<std::pair<double, Objective>> terms;
        terms.reserve(given.size());
        for (const auto& [weight, term] : given) terms.emplace_back(weight, objective_from(term));
        return with_own_code(sum_of(terms));
      },
      "terms"_a,
      "A sum with weights that are not negative: sum_of([(2, coverage()), (0.5, features())]).");
  module.def("log_det", log_det, similarity, "noise"_a = Objective().noise,
             "ln det(I + K / noise).");
  module.def(
      "dpp",
      [](const Similarity& kernel, double scale, bool plus_one) {
        Objective objective = dpp(kernel, scale);
        objective.plus_one = plus_one;
        return objective;
      },
      similarity, "scale"_a = Objective().scale, "plus_one"_a = false,
      "ln det(scale K). Not monotone.");
  module.def("features", features, "concave"_a = "sqrt",
             "The sum over features of 'sqrt' or 'log1p' of the chosen elements' total.");
  module.def(
      "custom_objective",
      [](const SetFunction<double>& value, std::string name, std::string version, bool monotone) {
        return custom_objective(
            {std::move(name), std::move(version), monotone, PythonFunction<double>(value)});
      },
      "value"_a, nb::kw_only(), "name"_a, "version"_a = "", "monotone"_a = false,
      "Your own submodular function of a list of elements, which is never empty. A store records "
      "the name "
      "and the version, and refuses to open under others.");
}

void bind_constraints(nb::module_& module) {
  using Limit = std::optional<std::size_t>;
  using ByGroup = std::map<Label, std::size_t>;
  const auto make = [](Limit k, Limit each, const ByGroup& quotas, bool is_forest,
                       std::optional<double> budget, const ByGroup& at_least) {
    Constraint constraint{.k = k, .per_group = each, .forest = is_forest, .budget = budget};
    for (const auto& [group, limit] : quotas) constraint.quotas[text_of(group)] = limit;
    for (const auto& [group, limit] : at_least) constraint.at_least[text_of(group)] = limit;
    return constraint;
  };
  Record<Constraint>(module, "Constraint",
                     "Which sets may be chosen. `k` combines with quotas and minimums, with "
                     "`forest` or with a budget.",
                     collectable<Constraint>())
      .field("k", &Constraint::k)
      .field("per_group", &Constraint::per_group)
      .field("quotas", &Constraint::quotas)
      .field("forest", &Constraint::forest)
      .field("budget", &Constraint::budget)
      .field("at_least", &Constraint::at_least)
      .field("within", &Constraint::within)
      .hidden("matroid", matroid_state, set_matroid_state)
      .prints(Record<Constraint>::Shown::unless_usual)
      .type
      .def(nb::new_(+make), "k"_a = nb::none(), nb::kw_only(), "per_group"_a = nb::none(),
           "quotas"_a = nb::dict(), "forest"_a = false, "budget"_a = nb::none(),
           "at_least"_a = nb::dict())
      .def_prop_ro(
          "matroid", [](const Constraint& self) { return self.matroid.name; },
          "The name of your own, or nothing.");
  module.def("at_most", at_most, "k"_a, "At most k elements.");
  module.def("per_group", per_group, "limit"_a, "k"_a = nb::none(),
             "At most `limit` of each group.");
  module.def("forest", forest, "k"_a = nb::none(), "The chosen elements' `ends` form no cycle.");
  module.def("within_budget", within_budget, "budget"_a, "k"_a = nb::none(),
             "The chosen elements' sizes add up to at most `budget`.");
  module.def("within", within, "threshold"_a,
             "Few rows, such that each row has a chosen one with at least this similarity or, for "
             "medoids, within this distance.");
  module.def("unconstrained", unconstrained, "Any number of elements.");
  module.def(
      "custom_matroid",
      [](const SetFunction<bool>& is_independent, std::string name, std::string version, Limit k) {
        return custom_matroid(
            {std::move(name), std::move(version), PythonFunction<bool>(is_independent)}, k);
      },
      "is_independent"_a, nb::kw_only(), "name"_a, "version"_a = "", "k"_a = nb::none(),
      "Your own matroid, as a test of a list of elements.");
}

void bind_check(nb::module_& module) {
  Record<Violation>(module, "Violation",
                    "A place where an objective is not submodular, or not monotone.")
      .hidden(
          "kind", [](const Violation& self) { return nb::cast(static_cast<int>(self.kind)); },
          [](Violation& self, nb::handle saved) {
            self.kind = static_cast<Violation::Kind>(nb::cast<int>(saved));
          })
      .field("element", &Violation::element)
      .field("smaller", &Violation::smaller)
      .field("larger", &Violation::larger)
      .field("gain_against_smaller", &Violation::gain_against_smaller)
      .field("gain_against_larger", &Violation::gain_against_larger)
      .field("message", &Violation::message)
      .type
      .def_prop_ro("kind",
                   [](const Violation& self) {
                     return self.kind == Violation::Kind::not_monotone ? "not_monotone"
                                                                       : "not_submodular";
                   })
      .def("__repr__", [](const Violation& self) { return "<" + self.message + ">"; });
  const CheckOptions usual;
  module.def(
      "check_objective",
      [](const Objective& objective, const std::vector<Element>& elements, std::size_t samples,
         std::size_t largest_set, std::uint64_t seed) {
        return check_objective(objective, elements, {samples, largest_set, seed});
      },
      "objective"_a, "elements"_a, nb::kw_only(), "samples"_a = usual.samples,
      "largest_set"_a = usual.largest_set, "seed"_a = usual.seed, nb::call_guard<GilReleased>(),
      "Samples sets of the elements, and returns the smallest violation of each kind.");
}

}  // namespace

void bind_problems(nb::module_& module) {
  bind_objectives(module);
  bind_constraints(module);
  bind_check(module);
  const Problem usual;
  const Tuning& tuned = usual.tuning;
  Record<Tuning>(module, "Tuning", "Settings that each concern one algorithm.")
      .field("tolerance", &Tuning::tolerance)
      .field("peeling_orders", &Tuning::peeling_orders)
      .field("independent_copies", &Tuning::independent_copies)
      .field("base", &Tuning::base)
      .field("subset", &Tuning::subset)
      .field("settings", &Tuning::settings, "The others that were given, as text.")
      .prints(Record<Tuning>::Shown::unless_usual)
      .type.def("__init__", &make_tuning, nb::kw_only(), "tolerance"_a = tuned.tolerance,
                "peeling_orders"_a = tuned.peeling_orders, "independent_copies"_a = false,
                "base"_a = tuned.base, "subset"_a = tuned.subset, "others"_a);
  Record<Problem>(
      module, "Problem",
      "With the updates, this decides every result. `costs` allows negative scores. Each chosen "
      "element adds `relevance` times its best similarity to a row of `query`. It is about the "
      "elements that have every tag of `where` and none of `where_not`. With `each_group`, each "
      "group has a selection of its own.",
      collectable<Problem>())
      .field("objective", &Problem::objective)
      .field("constraint", &Problem::constraint)
      .field("costs", &Problem::costs)
      .field("algorithm", &Problem::algorithm)
      .field("epsilon", &Problem::epsilon)
      .field("seed", &Problem::seed)
      .field("tuning", &Problem::tuning)
      .field("query", &Problem::query)
      .field("relevance", &Problem::relevance)
      .field("where", &Problem::where)
      .field("where_not", &Problem::where_not)
      .field("each_group", &Problem::each_group)
      .type
      .def(nb::new_([](const ObjectiveOrName& objective, const Constraint& constraint, bool costs,
                       std::string algorithm, double epsilon, std::uint64_t seed,
                       const Tuning& tuning, nb::handle query, double relevance,
                       const std::optional<TagList>& where, const std::optional<TagList>& where_not,
                       bool each_group) {
             std::vector<std::vector<float>> points = points_of(query);
             if (points.empty() && (!query.is_none() || relevance != Problem().relevance)) {
               throw nb::value_error("relevance needs a query with at least one vector");
             }
             return with_own_code(Problem{objective_from(objective), constraint, costs,
                                          std::move(algorithm), epsilon, seed, tuning,
                                          std::move(points), relevance, tags_or_none(where),
                                          tags_or_none(where_not), each_group});
           }),
           "objective"_a, "constraint"_a, nb::kw_only(), "costs"_a = false,
           "algorithm"_a = usual.algorithm, "epsilon"_a = usual.epsilon, "seed"_a = usual.seed,
           "tuning"_a.sig("Tuning()") = tuned, "query"_a.none() = nb::none(),
           "relevance"_a = usual.relevance, "where"_a = nb::none(), "where_not"_a = nb::none(),
           "each_group"_a = false)
      .def("__repr__", show_problem);
}

}  // namespace dynsub::python
