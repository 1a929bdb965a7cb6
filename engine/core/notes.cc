// A proof says that a selection is nearly the best for its objective, and nothing of whether the
// objective suits the data. These tests look for the usual ways in which it does not.

#include "engine/core/notes.h"

#include <absl/container/flat_hash_set.h>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>
#include <utility>

#include "engine/algorithms/exemplars/catalogue.h"
#include "engine/base/hash.h"
#include "engine/base/text.h"
#include "engine/ground/filter.h"
#include "engine/objectives/influence/influence.h"
#include "engine/objectives/relevance.h"

namespace dynsub::engine {
namespace {

void add(std::vector<Note>& notes, std::optional<Note> note) {
  if (note) notes.push_back(*std::move(note));
}

double median_of(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

double to_digits(double value, int digits) {
  const std::string text = fmt::format("{:.{}g}", value, digits);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

std::vector<float> vector_at(const Candidates& candidates, std::size_t row) {
  std::vector<float> scratch;
  const std::span<const float> vector =
      candidates.collection.vector(candidates.handles[row], &scratch);
  return {vector.begin(), vector.end()};
}

// A row that is not chosen, and the chosen or given one that is most similar to it.
struct Probe {
  std::vector<float> vector;
  double factor = 0;
  double similarity = -HUGE_VAL;
  std::size_t exemplar = 0;
};

std::vector<Probe> probe(const Candidates& candidates, const Kernel& kernel,
                         std::vector<std::size_t> exemplars) {
  constexpr std::size_t fewest = 16;
  constexpr std::size_t most = 64;
  std::vector<std::size_t> others;
  std::vector<bool> is_chosen(candidates.handles.size());
  for (const std::size_t row : exemplars) is_chosen[row] = true;
  for (std::size_t row = 0; row < candidates.handles.size(); ++row) {
    if (is_chosen[row]) continue;
    (candidates.collection.field<&Element::given>(candidates.handles[row]) ? exemplars : others)
        .push_back(row);
  }
  if (others.size() < fewest) return {};
  std::vector<Probe> probes(std::min(most, others.size()));
  for (std::size_t i = 0; i < probes.size(); ++i) {
    probes[i].vector = vector_at(candidates, others[i * others.size() / probes.size()]);
    probes[i].factor = kernel.factor(probes[i].vector);
  }
  for (const std::size_t row : exemplars) {
    const std::vector<float> vector = vector_at(candidates, row);
    const double factor = kernel.factor(vector);
    for (Probe& one : probes) {
      const double similarity = kernel.between(one.vector, vector, one.factor * factor);
      if (similarity > one.similarity) one.exemplar = row;
      one.similarity = std::max(one.similarity, similarity);
    }
  }
  return probes;
}

// Among embeddings, length makes a few hundredths of a squared distance. In a plane it makes half.
std::optional<Note> note_on_cosine(const Candidates& candidates, std::span<const Probe> probes) {
  std::vector<double> shares;
  for (const Probe& one : probes) {
    const std::vector<float> exemplar = vector_at(candidates, one.exemplar);
    const double square = squared_distance(one.vector, exemplar);
    const double gap =
        std::sqrt(dot_product(one.vector, one.vector)) - std::sqrt(dot_product(exemplar, exemplar));
    if (square > 0) shares.push_back(gap * gap / square);
  }
  if (2 * shares.size() <= probes.size() || median_of(shares) < 0.25) return std::nullopt;
  return Note{
      "the cosine sees only directions, and these rows differ much in length, as coordinates and "
      "measurements do",
      "objective", "medoids"};
}

std::optional<Note> note_on_gamma(const Candidates& candidates, std::span<const Probe> probes) {
  std::vector<double> similarities(probes.size());
  std::ranges::transform(probes, similarities.begin(), &Probe::similarity);
  if (probes.empty() || median_of(similarities) >= 1e-3) return std::nullopt;
  const double gamma = median_gamma(candidates.handles.size(),
                                    [&](std::size_t row) { return vector_at(candidates, row); });
  return Note{"under this gamma, most rows have a similarity of almost 0 to every pick", "gamma",
              fmt::format("{}", gamma)};
}

std::optional<Note> note_on_query(const Candidates& candidates, const Problem& problem,
                                  std::span<const double> gains) {
  if (problem.query.empty() || problem.relevance <= 0) return std::nullopt;
  const Relevance relevance(problem);
  std::vector<float> scratch;
  double most = 0;
  for (const Handle handle : candidates.handles)
    most = std::max(most, relevance.of(candidates.collection.vector(handle, &scratch)));
  const double usual = median_of({gains.begin(), gains.end()});
  if (most == 0 || 10 * most > usual) return std::nullopt;
  return Note{fmt::format("the query hardly counts: it adds at most {:.3g} to a row, where a pick "
                          "gains about {:.3g} (rerank puts the query first, and needs no scale)",
                          most, usual),
              "relevance", fmt::format("{}", to_digits(problem.relevance * 2 * usual / most, 1))};
}

// A square of weights in which each row lacks one column, as the diagonal of distances is 0.
std::optional<Note> note_on_distances(const Candidates& candidates) {
  constexpr std::size_t fewest = 4;
  constexpr std::size_t sample = 64;
  const std::size_t count = candidates.handles.size();
  if (count < fewest) return std::nullopt;
  absl::flat_hash_set<Name> columns;
  std::size_t uneven = 0;
  for (const Handle handle : candidates.handles.first(std::min(count, sample))) {
    const std::span<const Name> items = candidates.collection.items(handle);
    // Equal rows are at a distance of 0 too.
    if (items.size() >= count || 10 * items.size() < 9 * (count - 1)) return std::nullopt;
    columns.insert(items.begin(), items.end());
    const std::span<const double> weights = candidates.collection.weights(handle);
    uneven += std::ranges::adjacent_find(weights, std::not_equal_to()) != weights.end() ? 1U : 0U;
  }
  if (columns.size() != count || 2 * uneven < std::min(count, sample)) return std::nullopt;
  return Note{
      "these weights look like a matrix of distances, in which coverage picks the outliers; "
      "medoids "
      "with the metric precomputed picks the central rows"};
}

std::optional<Note> note_on_chances(const Candidates& candidates, const Objective& objective) {
  const bool has_weights = std::ranges::any_of(candidates.handles, [&](Handle handle) {
    return !candidates.collection.weights(handle).empty();
  });
  const bool reads_weights = chances_of(objective).kind == Chances::Kind::given;
  if (has_weights == reads_weights || candidates.handles.empty()) return std::nullopt;
  if (reads_weights) return Note{"the chances are to be the arcs' weights, and those are all 1"};
  return Note{"the arcs' weights are ignored, unless the setting cascade is \"given\""};
}

// Other objectives than those of exemplars compare them in floats, and reference points spare that.
std::optional<Note> note_on_all_pairs(Shape shape, bool are_exemplars) {
  const double many_products = are_exemplars ? 2e13 : 1e12;  // Bytes are that much faster.
  const auto count = static_cast<double>(shape.count);
  if (count * count * static_cast<double>(shape.dimensions + 64) < many_products)
    return std::nullopt;
  return Note{
      fmt::format("this compares all pairs of {} rows, so twice the rows take four times as "
                  "long, and it may take minutes or hours",
                  grouped(shape.count)),
      are_exemplars ? "" : "reference"};
}

std::optional<Note> note_on_among(const Collection& collection, std::span<const std::string> ids) {
  const auto is_absent = [&](const std::string& id) { return collection.find(id) == no_handle; };
  const auto absent = static_cast<std::size_t>(std::ranges::count_if(ids, is_absent));
  if (absent == 0) return std::nullopt;
  return Note{fmt::format("{} of the {} to choose among {} no element, such as {}", grouped(absent),
                          counted(ids.size(), "id"), absent == 1 ? "names" : "name",
                          quote(*std::ranges::find_if(ids, is_absent)))};
}

}  // namespace

std::vector<Note> notes_before(const Candidates& candidates, std::size_t at_a_time,
                               const Problem& problem, const SelectOptions& options) {
  const Collection& collection = candidates.collection;
  const bool are_exemplars = has_exemplars(problem);
  const bool is_cover = problem.constraint.within.has_value();
  std::vector<Note> notes;
  if (options.among) add(notes, note_on_among(collection, *options.among));
  if (candidates.handles.empty() && collection.size() > 0 && !Filter::of(problem).takes_all())
    notes.push_back({"no element matches the filter"});
  if ((!are_exemplars || is_cover) && candidates.has_any<&Element::weight>()) {
    notes.push_back(
        {"the weights do not change this selection: they are for medoids, and for facility "
         "location with no reference points, under a constraint"});
  }
  if (!has_fixed_function(problem) &&
      (!are_exemplars || options.exact || options.certify || is_cover))
    add(notes, note_on_all_pairs({at_a_time, collection.log.dimensions}, are_exemplars));
  if (problem.objective.name == "coverage") add(notes, note_on_distances(candidates));
  if (is_sampled(problem.objective)) add(notes, note_on_chances(candidates, problem.objective));
  if (options.until && !options.cheapest && candidates.has_any<&Element::size>())
    notes.push_back({"until looks for few elements, and ignores their sizes", "cheapest"});
  return notes;
}

std::vector<Note> notes_on(const Candidates& candidates, const Problem& problem,
                           const Selected& selected) {
  if (selected.indices.empty()) return {};
  std::vector<Note> notes;
  // Sparse rows are not in the collection.
  if (payload_of(problem.objective) == Payload::vector &&
      candidates.collection.log.dimensions > 0) {
    const Similarity& similarity = similarity_of(problem.objective);
    const Kernel kernel(similarity);
    // Other objectives may want picks that are like nothing else.
    const bool are_exemplars = !has_fixed_function(problem);
    // A cover may keep nearly all the rows, and then a few of them will do.
    std::vector<std::size_t> picks = selected.indices;
    const bool is_cover = problem.constraint.within.has_value();
    if (is_cover) picks.resize(std::min<std::size_t>(picks.size(), 256));
    if (kernel.kind() == Kernel::Kind::cosine && are_exemplars)
      add(notes, note_on_cosine(candidates, probe(candidates, kernel, picks)));
    if (kernel.kind() == Kernel::Kind::rbf && ((are_exemplars && !is_cover) || !similarity.gamma))
      add(notes, note_on_gamma(candidates, probe(candidates, kernel, picks)));
  }
  add(notes, note_on_query(candidates, problem, selected.gains));
  return notes;
}

double median_gamma(std::size_t count,
                    absl::FunctionRef<std::vector<float>(std::size_t)> vector_of) {
  constexpr std::size_t pairs = 2001;
  std::vector<double> squares;
  for (std::size_t pair = 0; count > 1 && pair < pairs; ++pair) {
    const std::vector<float> one = vector_of(hash_words(pair, 0, 0) % count);
    const std::vector<float> other = vector_of(hash_words(pair, 1, 0) % count);
    const double square = one.size() == other.size() ? squared_distance(one, other) : 0;
    if (square > 0 && std::isfinite(square)) squares.push_back(square);
  }
  return squares.empty() ? 1 : std::clamp(to_digits(1 / median_of(squares), 3), 1e-30, 1e30);
}

}  // namespace dynsub::engine
