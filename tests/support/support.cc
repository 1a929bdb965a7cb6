#include "tests/support/support.h"

#include <algorithm>
#include <set>

#include "engine/settings.h"

namespace dynsub::test {
namespace {

std::map<std::string, double> weights_of(const Element& element) {
  std::map<std::string, double> weights;
  for (const Item& item : element.items) {
    weights[item.name] = std::max(weights[item.name], item.weight);
  }
  return weights;
}

double coverage_of(const std::vector<Element>& chosen) {
  std::map<std::string, double> best;
  for (const Element& element : chosen) {
    for (const Item& item : element.items) best[item.name] = std::max(best[item.name], item.weight);
  }
  double sum = 0;
  for (const auto& entry : best) sum += entry.second;
  return sum;
}

double cut_of(const std::vector<Element>& chosen) {
  std::set<std::string> inside;
  for (const Element& element : chosen) inside.insert(element.id);
  double sum = 0;
  for (const Element& element : chosen) {
    for (const auto& arc : weights_of(element)) sum += inside.contains(arc.first) ? 0 : arc.second;
  }
  return sum;
}

bool has_cycle(const std::vector<Element>& edges) {
  std::map<std::string, std::string> tree_of;
  for (const Element& edge : edges) {
    for (const std::string& end : *edge.ends) tree_of.emplace(end, end);
    const std::string one = tree_of[(*edge.ends)[0]];
    const std::string other = tree_of[(*edge.ends)[1]];
    if (one == other) return true;
    for (auto& entry : tree_of) {
      if (entry.second == one) entry.second = other;
    }
  }
  return false;
}

double best_extension(const Problem& problem, const std::vector<Element>& live, std::size_t next,
                      std::vector<Element>& chosen) {
  double best = value_of(problem, chosen);
  for (; next < live.size(); ++next) {
    chosen.push_back(live[next]);
    if (is_allowed(problem, chosen)) {
      best = std::max(best, best_extension(problem, live, next + 1, chosen));
    }
    chosen.pop_back();
  }
  return best;
}

}  // namespace

std::uint64_t Dice::next() {
  std::uint64_t bits = state_ += 0x9E3779B97F4A7C15;
  bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27U) * 0x94D049BB133111EB;
  return bits ^ bits >> 31U;
}

bool has(const std::string& text, const std::string& part) {
  const bool found = text.find(part) != std::string::npos;
  if (!found) MESSAGE("\"", part, "\" is not in: ", text);
  return found;
}

void Collection::apply(const Update& update) {
  if (const auto* insert = std::get_if<Insert>(&update)) live[insert->element.id] = insert->element;
  if (const auto* erase = std::get_if<Erase>(&update)) live.erase(erase->id);
  if (const auto* expire = std::get_if<Expire>(&update)) {
    std::erase_if(live, [&](const auto& entry) {
      return entry.second.expires && *entry.second.expires <= expire->time;
    });
  }
}

std::vector<Element> Collection::all() const {
  std::vector<Element> elements;
  elements.reserve(live.size());
  for (const auto& entry : live) elements.push_back(entry.second);
  return elements;
}

std::vector<Element> Collection::find(const std::vector<std::string>& ids) const {
  std::vector<Element> elements;
  elements.reserve(ids.size());
  for (const std::string& id : ids) elements.push_back(live.at(id));
  return elements;
}

double value_of(const Problem& problem, const std::vector<Element>& chosen) {
  double value = 0;
  if (problem.objective.name == "coverage") value = coverage_of(chosen);
  if (problem.objective.name == "cut") value = cut_of(chosen);
  for (const Element& element : chosen) value += element.score;
  return value;
}

bool is_allowed(const Problem& problem, const std::vector<Element>& chosen) {
  const Constraint& constraint = problem.constraint;
  if (constraint.k && chosen.size() > *constraint.k) return false;
  if (constraint.forest) return !has_cycle(chosen);
  if (!constraint.per_group && constraint.quotas.empty()) return true;
  std::map<std::string, std::size_t> counts;
  return std::ranges::all_of(chosen, [&](const Element& element) {
    const auto named = constraint.quotas.find(*element.group);
    return ++counts[*element.group] <=
           (named != constraint.quotas.end() ? named->second : constraint.per_group.value_or(1000));
  });
}

double optimum_of(const Problem& problem, const std::vector<Element>& live) {
  std::vector<Element> chosen;
  return best_extension(problem, live, 0, chosen);
}

std::string describe(const Problem& problem) {
  const auto defaults = engine::settings_of(Problem());
  std::string text;
  for (const engine::Setting& setting : engine::settings_of(problem)) {
    if (std::ranges::find(defaults, setting) != defaults.end()) continue;
    text += setting.name + "=" + setting.value + " ";
  }
  return text;
}

}  // namespace dynsub::test
