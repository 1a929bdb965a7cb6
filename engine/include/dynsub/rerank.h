#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace dynsub {

struct Rows;

struct RerankOptions {
  /// Give one of these two. A row's relevance is its cosine with the query, or its score. Scores
  /// may be negative and of any scale, and there is one for each row or for each id of `among`.
  std::span<const float> query{};
  std::span<const double> scores{};
  /// From 0, for the k most relevant, to 1, for the k most varied of the candidates.
  double diversity = 0.5;
  /// So many of the most relevant are the candidates, and never fewer than k. 0 is 20 for each
  /// result.
  std::size_t candidates = 0;

  /// Only for an engine or a store. See `Problem` and `SelectOptions`.
  std::vector<std::string> where{};
  std::vector<std::string> where_not{};
  std::optional<std::vector<std::string>> among{};
};

/// The most relevant comes first.
struct Reranked {
  /// Among the rows or, for an engine or a store, in `among`. Without that list, it is empty.
  std::vector<std::size_t> indices;
  std::vector<std::string> ids;  ///< Empty for rows that have none.
  std::vector<double> relevances;

  bool operator==(const Reranked&) const = default;
};

/// Chooses k rows that are relevant and unlike each other, or all of them if there are no more. The
/// most relevant row is always among them. Throws `invalid_problem` for a bad option, and
/// `invalid_update` for a bad row.
[[nodiscard]] Reranked rerank(const Rows& rows, std::size_t k, const RerankOptions& options);

}  // namespace dynsub
