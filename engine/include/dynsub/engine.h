#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dynsub/batch.h"
#include "dynsub/element.h"
#include "dynsub/error.h"
#include "dynsub/problem.h"
#include "dynsub/rerank.h"
#include "dynsub/select_options.h"
#include "dynsub/selection_handle.h"
#include "dynsub/solution.h"

namespace dynsub {

using Progress = std::function<void(std::size_t done)>;

/// Is told of an update that is valid, but looks like a mistake, with its position in the batch.
/// That happens on the caller's thread, before any of the batch is applied. It must not call the
/// engine or the store, and may throw to refuse the batch.
using Warn = std::function<void(const std::string& message, std::size_t position)>;

/// Choices that leave the results as they are.
struct EngineOptions {
  /// Refuse to insert a live id, or to delete or amend an absent one.
  bool strict = false;
  /// The most memory for each selection's cached similarities. With less, more of them are computed
  /// again.
  std::size_t cache_bytes = default_cache_bytes;
  /// The most threads for comparing vectors. 0 is one for each core.
  std::size_t threads = 0;
  /// Hears of a time that seems to be in another unit than the others.
  Warn warn{};
};

/// Keeps a good selection from a changing collection, in memory. `Store` is its durable twin.
/// Use it from one thread at a time, except as `select` says. Failures throw `Error`.
///
/// An exception from a custom objective or matroid passes through unchanged. The engine then still
/// gives the solution from before that batch, but takes no more updates: make a new one.
class Engine {
 public:
  explicit Engine(Problem problem, EngineOptions options = {});
  Engine(Engine&& other) noexcept;
  Engine& operator=(Engine&& other) noexcept;
  ~Engine();

  /// Each of these is one update, and returns its sequence number.
  Sequence insert(Element element);
  Sequence erase(std::string id);
  Sequence amend(Amend amendment);
  Sequence link(Link link);
  Sequence unlink(Unlink unlink);
  Sequence expire(std::int64_t time);
  Sequence solve();
  /// Solves under another size limit, which holds from then on. `problem()` keeps the first one.
  Sequence solve_for(std::size_t k);
  Sequence define(std::string name, Problem problem);
  Sequence drop(std::string name);

  /// Applies all the updates, or none if one is refused. Returns the last sequence number.
  Sequence apply(std::span<const Update> updates);

  /// The same, and tells `progress` how many are done, every few updates and during a long solve.
  /// If that throws, the exception passes through, and the updates that are done stay applied.
  Sequence apply(std::span<const Update> updates, const Progress& progress);
  /// The same for updates of every kind.
  Sequence write(const Batch& batch, const Progress& progress = {});

  /// For an engine that has had no update: inserts elements with distinct ids, all at once.
  /// Exemplars go on from `chosen`, which are positions among them, such as `Selected::indices`.
  /// Any other problem is solved once, and so are exemplars if `chosen` is empty.
  Sequence start_from(std::vector<Element> elements, std::span<const std::size_t> chosen = {});

  [[nodiscard]] Solution solution() const;

  /// The selection in greedy order, with gains. For exemplars, that takes about n·k similarities.
  [[nodiscard]] RankedSelection ranking(const StageProgress& progress = {}) const;

  /// The solution, with the tightest upper bound that long work can prove. That is for coverage,
  /// and for facility location, where it compares every element with every point. Other problems
  /// get what `solution` gives.
  [[nodiscard]] Solution certify(const StageProgress& progress = {}) const;

  /// Which chosen element stands for each live one. Throws `invalid_problem` unless the objective
  /// has a similarity.
  [[nodiscard]] Assignments assignments() const;
  [[nodiscard]] Assignments assignments(const StageProgress& progress) const;

  /// Why the element is chosen, or why it is not. For exemplars, that takes about n·k similarities.
  [[nodiscard]] Explanation explain(std::string_view id) const;

  /// The ids that entered and left the selection since the previous call.
  Changes take_changes();

  /// Those calls are about the selection "main". This gives them for any.
  [[nodiscard]] SelectionHandle selection(std::string name,
                                          std::optional<std::string> group = std::nullopt) const;
  /// The names of the selections, in order.
  [[nodiscard]] std::vector<std::string> selections() const;

  /// These two ask one question of the live elements, and change nothing. See <dynsub/select.h> and
  /// <dynsub/rerank.h>. Several threads may make them at once, if none makes another call
  /// meanwhile and the question has no custom objective or matroid.
  [[nodiscard]] Selected select(Problem problem, const SelectOptions& options = {}) const;
  [[nodiscard]] Reranked rerank(std::size_t k, const RerankOptions& options) const;

  /// The number of updates so far.
  [[nodiscard]] Sequence sequence() const;
  /// The number of live elements.
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] bool contains(std::string_view id) const;
  /// The live element with this id, with repeated items merged.
  [[nodiscard]] std::optional<Element> get(std::string_view id) const;
  /// Calls `visit` with each live element, oldest first. An update from within it is refused.
  void for_each_element(const std::function<void(const Element&)>& visit) const;

  /// The one that it was made with, also if "main" has been defined anew or dropped.
  [[nodiscard]] const Problem& problem() const;
  [[nodiscard]] Structure structure() const;

 private:
  struct State;

  [[nodiscard]] State& state() const;

  std::unique_ptr<State> state_;
};

}  // namespace dynsub
