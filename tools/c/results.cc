#include "tools/c/results.h"

#include <functional>
#include <limits>
#include <utility>

namespace dynsub::c {
namespace {

constexpr double absent = std::numeric_limits<double>::quiet_NaN();

dynsub_text text_of(const std::string& string) { return {string.c_str(), string.size()}; }
dynsub_text text_of(const std::optional<std::string>& string) {
  return string ? text_of(*string) : dynsub_text{};
}

template <class Value>
const Value* data_of(const std::vector<Value>& values) {
  return values.empty() ? nullptr : values.data();
}

template <class Result, class Range, class Name = std::identity>
dynsub_texts list_in(Result& result, const Range& range, Name name = {}) {
  std::vector<dynsub_text>& list = result.lists.emplace_back();
  for (const auto& entry : range) list.push_back(text_of(std::invoke(name, entry)));
  return {data_of(list), list.size()};
}

template <class Result>
dynsub_assignments assignments_in(Result& result, const Assignments& own) {
  return {own.exemplars.size(),      list_in(result, own.ids).texts, data_of(own.exemplars),
          data_of(own.similarities), list_in(result, own.chosen),    data_of(own.counts),
          data_of(own.weights)};
}

}  // namespace

std::unique_ptr<OwnedAssignments> to_c(Assignments assignments) {
  auto out = std::make_unique<OwnedAssignments>(std::move(assignments));
  static_cast<dynsub_assignments&>(*out) = assignments_in(*out, out->kept);
  return out;
}

std::unique_ptr<OwnedTexts> to_c(std::vector<std::string> strings) {
  auto out = std::make_unique<OwnedTexts>(std::move(strings));
  static_cast<dynsub_texts&>(*out) = list_in(*out, out->kept);
  return out;
}

std::unique_ptr<OwnedElement> to_c(std::optional<Element> element) {
  if (!element) return nullptr;
  auto out = std::make_unique<OwnedElement>(ElementParts{*std::move(element)});
  auto& [own, weights] = out->kept;
  for (const Item& item : own.items) weights.push_back(item.weight);
  static_cast<dynsub_element&>(*out) = {
      .struct_size = sizeof(dynsub_element),
      .id = text_of(own.id),
      .items = list_in(*out, own.items, &Item::name),
      .item_weights = data_of(weights),
      .vector = data_of(own.vector),
      .dimensions = own.vector.size(),
      .score = own.score,
      .group = text_of(own.group),
      .ends = own.ends ? list_in(*out, *own.ends) : dynsub_texts{},
      .tags = list_in(*out, own.tags),
      .data = text_of(own.data),
      .expires = own.expires.value_or(0),
      .size = own.size.value_or(0),
      .weight = own.weight.value_or(1),
      .has_expires = own.expires.has_value(),
      .has_size = own.size.has_value(),
      .has_weight = own.weight.has_value(),
      .given = own.given};
  return out;
}

std::unique_ptr<OwnedSolution> to_c(Selected selected) {
  auto out = std::make_unique<OwnedSolution>(SolutionParts{std::move(selected)});
  const Selected& all = out->kept.selected;
  out->kept.assignments = assignments_in(*out, all.assignments);
  const Solution& own = all.solution;
  const Uncertainty estimate = own.estimate.value_or(Uncertainty{absent, absent, absent});
  static_cast<dynsub_solution&>(*out) = {
      .sequence = own.sequence,
      .elements = own.elements,
      .ids = list_in(*out, own.ids),
      .value = own.value,
      .upper_bound = own.upper_bound.value_or(absent),
      .guarantee = own.guarantee.value_or(absent),
      .guarantee_is_expected = own.guarantee_is_expected,
      .queries = own.queries,
      .changes = own.changes,
      .digest = own.digest,
      .algorithm = text_of(own.algorithm),
      .shortfall = text_of(own.shortfall),
      .spent = own.spent.value_or(absent),
      .distance = own.distance.value_or(absent),
      .error = estimate.error,
      .probable_bound = estimate.probable_bound,
      .confidence = estimate.confidence,
      .samples = estimate.samples,
      .indices = data_of(all.indices),
      .gains = data_of(all.gains),
      .assignments = &out->kept.assignments,
      .value_of_everything = all.value_of_everything.value_or(absent),
      .random_value = all.random_value.value_or(absent)};
  return out;
}

std::unique_ptr<OwnedSolution> to_c(Solution solution) {
  return to_c(Selected{std::move(solution), {}, {}});
}

std::unique_ptr<OwnedRanking> to_c(Reranked reranked) {
  auto out = std::make_unique<OwnedRanking>(std::move(reranked));
  const Reranked& own = out->kept;
  static_cast<dynsub_ranking&>(*out) = {own.relevances.size(), list_in(*out, own.ids).texts,
                                        data_of(own.indices), data_of(own.relevances)};
  return out;
}

std::unique_ptr<OwnedRanking> to_c(RankedSelection ranking) {
  return to_c(Reranked{{}, std::move(ranking.ids), std::move(ranking.gains)});
}

std::unique_ptr<OwnedFeed> to_c(Feed feed) {
  auto out = std::make_unique<OwnedFeed>(FeedParts{std::move(feed)});
  auto& [own, entries, places] = out->kept;
  for (const FeedEntry& entry : own.entries) {
    entries.push_back({entry.sequence, text_of(entry.name), text_of(entry.group),
                       list_in(*out, entry.entered), list_in(*out, entry.left)});
  }
  for (const dynsub_feed_entry& entry : entries) places.push_back(&entry);
  static_cast<dynsub_feed&>(*out) = {data_of(places), places.size(), own.sequence,
                                     own.synced,      own.epoch,     own.follows_break};
  return out;
}

}  // namespace dynsub::c

using namespace dynsub::c;

void dynsub_texts_free(const dynsub_texts* texts) { delete static_cast<const OwnedTexts*>(texts); }
void dynsub_element_free(const dynsub_element* element) {
  delete static_cast<const OwnedElement*>(element);
}
void dynsub_solution_free(const dynsub_solution* solution) {
  delete static_cast<const OwnedSolution*>(solution);
}
void dynsub_ranking_free(const dynsub_ranking* ranking) {
  delete static_cast<const OwnedRanking*>(ranking);
}
void dynsub_assignments_free(const dynsub_assignments* assignments) {
  delete static_cast<const OwnedAssignments*>(assignments);
}
void dynsub_feed_free(const dynsub_feed* feed) { delete static_cast<const OwnedFeed*>(feed); }
