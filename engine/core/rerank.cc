// One pass finds the most relevant rows, and `choose_diverse` picks among those. Vectors of floats
// are read where they are.

#include "engine/core/rerank.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>

#include "engine/algorithms/greedy/diverse_ranking.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/base/workers.h"
#include "engine/core/problem_checks.h"
#include "engine/core/rows.h"
#include "engine/ground/filter.h"

namespace dynsub::engine {
namespace {

// The most relevant of the rows that are offered. Ties go to the earlier row.
class MostRelevant {
 public:
  struct Entry {
    double relevance;
    std::size_t row;
  };

  MostRelevant(std::size_t k, const RerankOptions& options) {
    constexpr std::size_t per_result = 20;
    const std::size_t usual =
        options.diversity == 0 || k > SIZE_MAX / per_result ? k : per_result * k;
    size_ = std::max(k, options.candidates == 0 ? usual : options.candidates);
  }

  void offer(double relevance, std::size_t row) {
    if (relevance < threshold_) return;
    entries_.push_back({relevance, row});
    if (entries_.size() / 2 < size_) return;
    const auto last = entries_.begin() + static_cast<std::ptrdiff_t>(size_ - 1);
    std::ranges::nth_element(entries_, last, comes_first);
    threshold_ = last->relevance;
    entries_.resize(size_);
  }

  [[nodiscard]] std::vector<Entry> take() {
    std::ranges::sort(entries_, comes_first);
    entries_.resize(std::min(size_, entries_.size()));
    return std::move(entries_);
  }

 private:
  static constexpr auto comes_first = [](const Entry& a, const Entry& b) {
    return a.relevance != b.relevance ? a.relevance > b.relevance : a.row < b.row;
  };

  std::size_t size_;
  double threshold_ = -HUGE_VAL;  // No row that is less relevant can enter.
  std::vector<Entry> entries_;
};

class Query {
 public:
  Query(std::span<const float> vector, std::size_t dimensions) : vector_(vector) {
    const double square = dot_product(vector, vector);
    require(std::isfinite(square), "the query has an entry that is not a finite number");
    require(square > 0, "the query is all zeros, and so has no direction");
    if (vector.size() != dimensions) {
      require(false, fmt::format("the query has {} entries, and the vectors have {}", vector.size(),
                                 dimensions));
    }
    factor_ = unit_factor(square);
  }

  // NaN unless the row is finite.
  [[nodiscard]] double cosine(std::span<const float> row) const {
    return dot_product(vector_, row) * unit_factor(dot_product(row, row)) * factor_;
  }

  // Offers each element that its sketch cannot rule out, so the result is that of offering all.
  void scan(const Collection& collection, std::span<const Handle> handles, std::size_t threads,
            MostRelevant& best) const {
    constexpr std::size_t entries_in_piece = std::size_t{1} << 20U;
    std::vector<double> ceilings(handles.size());
    Workers(threads).run(handles.size(), 1 + entries_in_piece / vector_.size(), [&](Piece piece) {
      find_ceilings(collection, handles.subspan(piece.begin, piece.size()), &ceilings[piece.begin]);
    });
    const auto cosine_at = [&](std::size_t at) { return cosine(collection.vector(handles[at])); };
    MostRelevant promising = best;
    for (std::size_t at = 0; at < handles.size(); ++at) promising.offer(ceilings[at], at);
    double reached = HUGE_VAL;  // By enough of them.
    for (const auto& entry : promising.take()) reached = std::min(reached, cosine_at(entry.row));
    for (std::size_t at = 0; at < handles.size(); ++at) {
      if (ceilings[at] >= reached) best.offer(cosine_at(at), at);
    }
  }

 private:
  // With no sketches, those are the cosines themselves.
  void find_ceilings(const Collection& collection, std::span<const Handle> handles,
                     double* out) const {
    const Sketches* const sketches = collection.sketches();
    if (sketches == nullptr) {
      for (const Handle handle : handles) *out++ = cosine(collection.vector(handle));
      return;
    }
    std::vector<std::int8_t> bytes(vector_.size());
    const Sketch own = make_sketch(vector_, factor_, bytes.data());
    SketchRun run;
    std::array<float, SketchRun::most> readings{};
    for (std::size_t first = 0; first < handles.size(); first += SketchRun::most) {
      const std::size_t count = std::min(SketchRun::most, handles.size() - first);
      for (std::size_t i = 0; i < count; ++i) {
        const Handle handle = handles[first + i];
        run.set(i, sketches->bytes(handle), sketches->at_unit_length(handle));
      }
      run.read(bytes, own, count, {}, Reading::ceiling, readings.data());
      out = std::copy_n(readings.begin(), count, out);
    }
  }

  std::span<const float> vector_;
  double factor_ = 0;
};

// `scored` is the number of things that there may be scores for.
void validate_request(std::size_t k, const RerankOptions& options, std::size_t scored,
                      const char* noun) {
  require(k > 0, "k must be at least 1");
  if (!(options.diversity >= 0 && options.diversity <= 1))
    require(false, fmt::format("diversity must be from 0 to 1, not {}", options.diversity));
  require(options.query.empty() || options.scores.empty(), "give a query or scores, and not both");
  if (!options.query.empty()) return;
  require(!options.scores.empty() || scored == 0, "give a query or scores");
  if (options.scores.size() != scored) {
    require(false, fmt::format("{} cannot have {}", counted(scored, noun),
                               counted(options.scores.size(), "score")));
  }
  for (std::size_t i = 0; i < scored; ++i) {
    if (std::isfinite(options.scores[i])) continue;
    throw Error(ErrorCode::invalid_update,
                fmt::format("the score is {}, not a finite number", options.scores[i]), i);
  }
}

template <class VectorOf>
Reranked choose(MostRelevant& best, std::size_t k, double diversity, VectorOf vector_of) {
  const std::vector<MostRelevant::Entry> entries = best.take();
  std::vector<RankCandidate> candidates;
  candidates.reserve(entries.size());
  for (const auto [relevance, row] : entries) candidates.push_back({vector_of(row), relevance});
  Reranked result;
  for (const std::size_t place : choose_diverse(candidates, k, diversity)) {
    result.indices.push_back(entries[place].row);
    result.relevances.push_back(entries[place].relevance);
  }
  return result;
}

void require_finite(double measure, std::size_t row) {
  if (std::isfinite(measure)) return;
  throw Error(ErrorCode::invalid_update, "the vector has an entry that is not a finite number",
              row);
}

}  // namespace

Reranked rerank_live(const Collection& collection, std::size_t k, const RerankOptions& options,
                     std::size_t threads) {
  require(!options.query.empty() || options.among,
          "give a query, or scores with the ids that they are for as among");
  validate_request(k, options, options.among ? options.among->size() : 0, "id");
  validate_filter(Filter::of(options));
  std::vector<Handle> handles = matching(collection, Filter::of(options), options.among);
  if (handles.empty()) return {};
  for (const Handle handle : handles) {
    if (collection.numbers(handle) != nullptr) continue;
    refuse(Reason::no_vector, "{} has no vector, which rerank needs; a tag can filter it out",
           quote(collection.id_text(handle)));
  }
  absl::flat_hash_map<Handle, std::size_t> places;  // In `among`, of each id's best entry.
  for (std::size_t i = 0; options.among && i < options.among->size(); ++i) {
    std::size_t& place = places.try_emplace(collection.find((*options.among)[i]), i).first->second;
    if (options.query.empty() && options.scores[i] > options.scores[place]) place = i;
  }
  if (options.among) std::ranges::sort(handles, {}, [&](Handle one) { return places.at(one); });

  MostRelevant best(k, options);
  if (options.query.empty()) {
    for (std::size_t at = 0; at < handles.size(); ++at)
      best.offer(options.scores[places.at(handles[at])], at);
  } else {
    Query(options.query, collection.log.dimensions).scan(collection, handles, threads, best);
  }
  Reranked result = choose(best, k, options.diversity,
                           [&](std::size_t at) { return collection.vector(handles[at]); });
  for (std::size_t& at : result.indices) {
    result.ids.emplace_back(collection.id_text(handles[at]));
    if (options.among) at = places.at(handles[at]);
  }
  if (!options.among) result.indices.clear();
  return result;
}

}  // namespace dynsub::engine

dynsub::Reranked dynsub::rerank(const Rows& rows, std::size_t k, const RerankOptions& options) {
  using namespace engine;
  check_columns(rows);
  validate_request(k, options, rows.count, "row");
  require(Filter::of(options).takes_all() && !options.among,
          "where, where_not and among are for an engine or a store");
  if (rows.count == 0) return {};
  const auto vector_of = [&](std::size_t row, Element& scratch) -> std::span<const float> {
    if (rows.type == NumberType::float32 && rows.starts.empty())
      return {static_cast<const float*>(start_of(rows, row)), rows.dimensions};
    rows.read(row, scratch);
    return scratch.vector;
  };

  MostRelevant best(k, options);
  Element scratch;
  if (options.query.empty()) {
    for (std::size_t row = 0; row < rows.count; ++row) {
      const std::span<const float> vector = vector_of(row, scratch);
      require_finite(dot_product(vector, vector), row);
      best.offer(options.scores[row], row);
    }
  } else {
    const Query query(options.query, rows.dimensions);
    for (std::size_t row = 0; row < rows.count; ++row) {
      const double cosine = query.cosine(vector_of(row, scratch));
      require_finite(cosine, row);
      best.offer(cosine, row);
    }
  }
  std::deque<std::vector<float>> widened;
  Reranked result = choose(best, k, options.diversity, [&](std::size_t row) {
    const std::span<const float> vector = vector_of(row, scratch);
    return scratch.vector.empty() ? vector : widened.emplace_back(std::move(scratch.vector));
  });
  for (std::size_t i = 0; !rows.ids.empty() && i < result.indices.size(); ++i)
    result.ids.push_back(rows.ids[result.indices[i]]);
  return result;
}
