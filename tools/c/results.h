#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "dynsub/c.h"
#include "dynsub/feed.h"
#include "dynsub/rerank.h"
#include "dynsub/select_options.h"

// What goes out to C: a plain structure, which points into a result of the library that it keeps.

namespace dynsub::c {

template <class Plain, class Kept>
struct Owned : Plain {
  explicit Owned(Kept own) : Plain{}, kept(std::move(own)) {}
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;

  Kept kept;
  std::deque<std::vector<dynsub_text>> lists;
};

struct FeedParts {
  Feed feed;
  std::vector<dynsub_feed_entry> entries{};
  std::vector<const dynsub_feed_entry*> places{};  ///< With these, an entry can gain fields.
};

struct ElementParts {
  Element element;
  std::vector<double> weights{};
};

struct SolutionParts {
  Selected selected;
  dynsub_assignments assignments{};
};

using OwnedAssignments = Owned<dynsub_assignments, Assignments>;
using OwnedTexts = Owned<dynsub_texts, std::vector<std::string>>;
using OwnedElement = Owned<dynsub_element, ElementParts>;
using OwnedSolution = Owned<dynsub_solution, SolutionParts>;
using OwnedRanking = Owned<dynsub_ranking, Reranked>;
using OwnedFeed = Owned<dynsub_feed, FeedParts>;

[[nodiscard]] std::unique_ptr<OwnedTexts> to_c(std::vector<std::string> strings);
[[nodiscard]] std::unique_ptr<OwnedElement> to_c(std::optional<Element> element);
[[nodiscard]] std::unique_ptr<OwnedSolution> to_c(Selected selected);
[[nodiscard]] std::unique_ptr<OwnedSolution> to_c(Solution solution);
[[nodiscard]] std::unique_ptr<OwnedRanking> to_c(Reranked reranked);
[[nodiscard]] std::unique_ptr<OwnedRanking> to_c(RankedSelection ranking);
[[nodiscard]] std::unique_ptr<OwnedAssignments> to_c(Assignments assignments);
[[nodiscard]] std::unique_ptr<OwnedFeed> to_c(Feed feed);

}  // namespace dynsub::c
