#include "engine/core/router.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/base/text.h"

namespace dynsub::engine {

NamedSelection& Router::add(std::unique_ptr<NamedSelection> selection) {
  NamedSelection* const added = selection.get();
  remove(added->name());
  by_name_.emplace(added->name(), std::move(selection));
  const Problem& problem = added->problem();
  if (added->selector().model() != Model::any) restricted_.push_back(added);
  if (problem.where.empty()) {
    List& list = is_about_all(problem) ? about_all_ : without_where_;
    list.insert(added->definition().number == 0 ? list.begin() : list.end(), added);
    return *added;
  }
  // Of "public" and a tenant's name, the second keeps the lists short.
  const auto rarest = std::ranges::min_element(problem.where, {}, [&](const std::string& tag) {
    const auto listed = by_tag_.find(tag);
    return listed == by_tag_.end() ? 0 : listed->second.size();
  });
  by_tag_[*rarest].push_back(added);
  return *added;
}

void Router::remove(std::string_view name) {
  const auto node = by_name_.extract(name);
  if (node.empty()) return;
  NamedSelection* const gone = node.mapped().get();
  for (List* const list : {&about_all_, &without_where_, &restricted_}) std::erase(*list, gone);
  for (const std::string& tag : gone->problem().where) {
    const auto listed = by_tag_.find(tag);
    if (listed == by_tag_.end()) continue;
    std::erase(listed->second, gone);
    if (listed->second.empty()) by_tag_.erase(listed);
  }
}

NamedSelection* Router::find(std::string_view name) const {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? nullptr : found->second.get();
}

std::string no_such_selection(std::string_view name, const Router& router) {
  std::vector<std::string_view> others;
  for (const auto& entry : router.by_name()) others.push_back(entry.first);
  return no_such_selection(name, others);
}

std::string no_such_selection(std::string_view name, std::span<const std::string_view> others) {
  constexpr std::size_t most_listed = 5;
  std::vector<std::string> names;
  for (const std::string_view other : others) {
    if (other == name) continue;
    names.push_back(names.size() < most_listed ? quote(other) : "and more");
    if (names.size() > most_listed) break;
  }
  const std::string message = "there is no selection " + quote(name);
  return names.empty() ? message
                       : fmt::format("{}; there {} {}", message, names.size() == 1 ? "is" : "are",
                                     fmt::join(names, ", "));
}

}  // namespace dynsub::engine
