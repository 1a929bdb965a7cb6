#include "engine/core/published_solutions.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "engine/core/selection_reader.h"
#include "engine/core/unions.h"

namespace dynsub::engine {

PublishedSolutions::Part PublishedSolutions::part_of(const Selector& selector, bool with_picks) {
  Part part{selector.figures()};
  for (Pick& pick : with_picks ? selector.picks() : Picks()) {
    const Sequence identity = pick.identity;
    part.picks.emplace(identity, std::move(pick));
  }
  return part;
}

PublishedSolutions::Selection PublishedSolutions::selection_of(const NamedSelection& selection) {
  Selection whole{.problem = selection.definition().problem,
                  .single = part_of(selection.selector(), /*with_picks=*/true),
                  .queries = selection.queries(),
                  .changes = selection.changes()};
  for (const Selector* selector : selection.group_selectors()) {
    whole.groups.emplace_hint(whole.groups.end(), group_name(*selector),
                              part_of(*selector, /*with_picks=*/true));
  }
  return whole;
}

void PublishedSolutions::publish_all(const Core& core) {
  Selections all;
  for (const auto& [name, selection] : core.selections().by_name())
    all.emplace(name, selection_of(*selection));
  const std::scoped_lock lock(mutex_);
  log_ = core.log();
  size_ = core.collection().size();
  selections_.swap(all);
}

void PublishedSolutions::publish(const Core& core, std::span<const Journal::Touch> touches) {
  const absl::Cleanup forget_news = [this] { news_.clear(); };
  std::map<std::string_view, std::optional<Selection>> redefined;
  for (const Journal::Touch& touch : touches) {
    if (!touch.is_redefined || !redefined.try_emplace(touch.name).second) continue;
    if (const NamedSelection* selection = core.selections().find(touch.name))
      redefined[touch.name] = selection_of(*selection);
  }
  for (const Journal::Touch& touch : touches) {
    if (redefined.contains(touch.name)) continue;
    const NamedSelection& selection = core.selection(touch.name);
    const Selector& selector =
        touch.group ? selection.selector_of(*touch.group) : selection.selector();
    News& news = news_.emplace_back(News{&touch, &selection});
    if (!touch.group || selector.view().size() > 0)
      news.part = part_of(selector, touch.has_other_picks);
  }
  const std::scoped_lock lock(mutex_);
  log_ = core.log();
  size_ = core.collection().size();
  for (auto& [name, selection] : redefined) {
    selections_.erase(std::string(name));
    if (selection) selections_.emplace(name, *std::move(selection));
  }
  for (News& news : news_) take(news);
}

void PublishedSolutions::take(News& news) {
  const std::optional<std::string>& group = news.touch->group;
  Selection& selection = selections_.at(news.touch->name);
  selection.queries = news.selection->queries();
  selection.changes = news.selection->changes();
  if (!news.part) return void(selection.groups.erase(group.value_or("")));
  Part& part = group ? selection.groups[*group] : selection.single;
  part.figures = news.part->figures;
  if (news.touch->has_other_picks) part.picks.swap(news.part->picks);
  for (const auto& step : news.touch->steps) {
    if (const Pick* pick = std::get_if<Pick>(&step)) {
      part.picks.insert_or_assign(pick->identity, *pick);
    } else {
      part.picks.erase(std::get<Sequence>(step));
    }
  }
}

PublishedSolutions::Read PublishedSolutions::read(std::string_view name,
                                                  const std::optional<std::string>& group) const {
  std::unique_lock lock(mutex_);
  const auto found = selections_.find(name);
  if (found == selections_.end()) {
    std::vector<std::string_view> names;
    for (const auto& entry : selections_) names.emplace_back(entry.first);
    throw Error(ErrorCode::invalid_problem, no_such_selection(name, names));
  }
  const Selection& selection = found->second;
  const std::shared_ptr<const Problem> problem = selection.problem;
  if (group) require_groups(name, problem->each_group);
  std::vector<std::pair<Figures, Picks>> parts;
  const auto copy = [&](const Part& part) {
    Picks& picks = parts.emplace_back(part.figures, Picks()).second;
    picks.reserve(part.picks.size());
    for (const auto& entry : part.picks) picks.push_back(entry.second);
  };
  if (!group) {
    for (const auto& entry : selection.groups) copy(entry.second);
  } else if (const auto one = selection.groups.find(*group); one != selection.groups.end()) {
    copy(one->second);
  }
  if (parts.empty()) copy(selection.single);
  const LogCounters log = log_;
  const std::pair counts(selection.queries, selection.changes);
  lock.unlock();

  Read read;
  std::vector<Solution> solutions;
  solutions.reserve(parts.size());
  for (auto& [figures, picks] : parts) {
    std::ranges::sort(picks, {}, &Pick::precedence);
    solutions.push_back(report(*problem, log, figures, std::move(picks)));
    read.lacks_certificate = read.lacks_certificate || figures.lacks_certificate;
  }
  read.solution = union_of(std::move(solutions));
  if (!group) std::tie(read.solution.queries, read.solution.changes) = counts;
  return read;
}

Sequence PublishedSolutions::sequence() const {
  const std::scoped_lock lock(mutex_);
  return log_.sequence;
}

std::size_t PublishedSolutions::size() const {
  const std::scoped_lock lock(mutex_);
  return size_;
}

std::vector<std::string> PublishedSolutions::names() const {
  const std::scoped_lock lock(mutex_);
  std::vector<std::string> all;
  all.reserve(selections_.size());
  for (const auto& entry : selections_) all.push_back(entry.first);
  return all;
}

}  // namespace dynsub::engine
