#include "dynsub/store.h"

#include <algorithm>
#include <array>
#include <utility>

#include "engine/core/problem_checks.h"
#include "engine/core/rerank.h"
#include "engine/core/select.h"
#include "engine/core/settings.h"
#include "engine/ground/collection.h"
#include "engine/objectives/table.h"
#include "storage/durable_engine.h"
#include "storage/salvage/salvage.h"
#include "storage/state/history.h"
#include "storage/state/verify.h"

namespace dynsub {

using storage::Database;
using storage::DurableEngine;
using storage::FeedReader;
using storage::Folder;
using storage::Mode;
using storage::State;

namespace {

Problem as_stored(const std::filesystem::path& folder, const Problem& problem) {
  if (engine::has_fixed_function(problem)) return problem;
  const std::optional<Problem> stored = Store::stored_problem(folder);
  return stored ? engine::with_reference_of(*stored, problem) : problem;
}

}  // namespace

Store Store::open(const std::filesystem::path& folder, const Problem& problem,
                  StoreOptions options) {
  const Problem whole = as_stored(folder, problem);
  return Store(
      std::make_unique<DurableEngine>(Folder(folder), Mode::write, &whole, std::move(options)));
}

Store Store::open_existing(const std::filesystem::path& folder, StoreOptions options) {
  return Store(
      std::make_unique<DurableEngine>(Folder(folder), Mode::write, nullptr, std::move(options)));
}

Store Store::open_read_only(const std::filesystem::path& folder, StoreOptions options) {
  return Store(
      std::make_unique<DurableEngine>(Folder(folder), Mode::read, nullptr, std::move(options)));
}

Store Store::open_read_only(const std::filesystem::path& folder, const Problem& problem,
                            StoreOptions options) {
  const Problem whole = as_stored(folder, problem);
  return Store(
      std::make_unique<DurableEngine>(Folder(folder), Mode::read, &whole, std::move(options)));
}

std::optional<Problem> Store::stored_problem(const std::filesystem::path& folder) {
  if (storage::Marker::is_vacant(Folder(folder))) return std::nullopt;
  return storage::Marker(Folder(folder)).problem();
}

// The options come by value, as for every way to open a store.
// NOLINTBEGIN(performance-unnecessary-value-param)
Salvage Store::salvage(const std::filesystem::path& folder, StoreOptions options) {
  return storage::salvage(Folder(folder), nullptr, options);
}

Salvage Store::salvage(const std::filesystem::path& folder, const Problem& problem,
                       StoreOptions options) {
  return storage::salvage(Folder(folder), &problem, options);
}
// NOLINTEND(performance-unnecessary-value-param)

Store::Store(std::unique_ptr<DurableEngine> engine) : engine_(std::move(engine)) {}
Store::Store(Store&& other) noexcept = default;

Store& Store::operator=(Store&& other) noexcept {
  const Store closing(std::exchange(engine_, std::move(other.engine_)));
  return *this;
}

Store::~Store() {
  try {
    close();
  } catch (...) {
    // Every acknowledged update is in the log, and the next opening redoes it.
  }
}

void Store::close() {
  // Another thread may have been changing it at the fork, so it cannot even be destroyed.
  if (engine_ && engine_->owner().is_inherited()) storage::abandon(engine_.release());
  if (engine_) engine_->require_not_nested();
  if (const auto closing = std::move(engine_)) closing->close();
}

DurableEngine& Store::engine() const {
  if (!engine_) throw Error(ErrorCode::unusable, "the store is closed");
  engine_->owner().require_own();
  return *engine_;
}

Sequence Store::insert(Element element) {
  return apply(std::array<Update, 1>{Insert{std::move(element)}});
}
Sequence Store::erase(std::string id) { return apply(std::array<Update, 1>{Erase{std::move(id)}}); }
Sequence Store::amend(Amend amendment) { return write(Batch().amend(std::move(amendment))); }
Sequence Store::link(Link link) { return write(Batch().link(std::move(link))); }
Sequence Store::unlink(Unlink unlink) { return write(Batch().unlink(std::move(unlink))); }
Sequence Store::expire(std::int64_t time) { return apply(std::array<Update, 1>{Expire{time}}); }
Sequence Store::solve() { return apply(std::array<Update, 1>{Solve{}}); }
Sequence Store::solve_for(std::size_t k) { return apply(std::array<Update, 1>{Solve{.k = k}}); }

Sequence Store::define(std::string name, Problem problem) {
  return write(Batch().define(std::move(name), std::move(problem)));
}
Sequence Store::drop(std::string name) { return write(Batch().drop(std::move(name))); }

Sequence Store::apply(std::span<const Update> updates) { return engine().apply(updates, {}); }

Sequence Store::apply(std::span<const Update> updates, std::string_view bookmark) {
  return apply(updates, bookmark, {});
}

Sequence Store::apply(std::span<const Update> updates, std::optional<std::string_view> bookmark,
                      const Progress& progress) {
  return engine().apply(updates, {.bookmark = std::optional<std::string>(bookmark)}, progress);
}

Sequence Store::write(const Batch& batch, std::optional<std::string_view> bookmark,
                      const Progress& progress) {
  return engine().apply(batch.updates(), {.bookmark = std::optional<std::string>(bookmark)},
                        progress);
}

Sequence Store::replay_batch(const Batch& batch, const ReplayMark& mark) {
  return engine().apply(batch.updates(), {.replay = mark});
}

Sequence Store::replay(std::span<const Update> updates, const ReplayMark& mark) {
  return engine().apply(updates, {.replay = mark});
}

Sequence Store::refresh() { return engine().refresh(); }
void Store::sync() { engine().sync(); }
void Store::checkpoint() { engine().checkpoint(); }
void Store::purge() { engine().purge(); }

std::string Store::bookmark() const {
  return engine().with_state([](const State& state) { return state.marks.bookmark; });
}

std::vector<ReplayMark> Store::replay_marks() const {
  return engine().with_state([](const State& state) { return state.marks.replays; });
}

Solution Store::solution() const { return selection(main_selection).solution(); }
Explanation Store::explain(std::string_view id) const {
  return selection(main_selection).explain(id);
}
RankedSelection Store::ranking(const StageProgress& progress) const {
  return selection(main_selection).ranking(progress);
}
Solution Store::certify(const StageProgress& progress) const {
  return selection(main_selection).certify(progress);
}
Assignments Store::assignments() const { return assignments({}); }
Assignments Store::assignments(const StageProgress& progress) const {
  return selection(main_selection).assignments(progress);
}
Changes Store::take_changes() { return selection(main_selection).take_changes(); }
Structure Store::structure() const { return selection(main_selection).structure(); }

SelectionHandle Store::selection(std::string name, std::optional<std::string> group) const {
  const auto with_state = [this](const SelectionHandle::Use& use) {
    engine().with_state([&](const State& state) { use(state.core, engine().tracker()); });
  };
  const auto read_published = [this](const auto&... which) { return engine().solution(which...); };
  return {with_state, std::move(name), std::move(group), read_published};
}

std::vector<std::string> Store::selections() const { return engine().published().names(); }

// User code is given elements that the collection makes on demand, so it must have that to itself.
Selected Store::select(Problem problem, const SelectOptions& options) const {
  const auto ask = [&](const engine::Collection& collection) {
    return engine::select_live(collection, std::move(problem), options);
  };
  if (!engine::has_user_code(problem)) return engine().with_collection(ask);
  return engine().with_state([&](const State& state) { return ask(state.core.collection()); });
}

Reranked Store::rerank(std::size_t k, const RerankOptions& options) const {
  return engine().with_collection([&](const engine::Collection& collection) {
    return engine::rerank_live(collection, k, options, engine().options().threads);
  });
}

Sequence Store::sequence() const { return engine().published().sequence(); }

std::size_t Store::size() const { return engine().published().size(); }

bool Store::contains(std::string_view id) const {
  return engine().with_state(
      [&](const State& state) { return state.core.collection().find(id) != engine::no_handle; });
}

std::optional<Element> Store::get(std::string_view id) const {
  return engine().with_state([&](const State& state) { return state.core.collection().get(id); });
}

void Store::for_each_element(const std::function<void(const Element&)>& visit) const {
  engine().with_state([&](const State& state) { state.core.collection().for_each_element(visit); });
}

Problem Store::problem() const { return engine().problem(); }

Recovery Store::recovery() const { return engine().recovery(); }

StoreStatus Store::status() const { return engine().status(); }
Overview Store::overview(bool may_lag) const { return engine().overview(may_lag); }

Verification Store::verify() const { return engine().with_database(storage::verify); }

Solution Store::solution_at(Sequence sequence) const {
  return named_solution_at(sequence, main_selection);
}

Solution Store::named_solution_at(Sequence sequence, std::string_view name,
                                  const std::optional<std::string>& group) const {
  return engine().with_database([&](const Database& database, const State& state) {
    return storage::solution_at(database, state, sequence, name, group);
  });
}

std::vector<std::string> Store::ids_at(Sequence sequence, std::string_view name,
                                       const std::optional<std::string>& group) const {
  auto from_feed = engine().with_feed(sequence, [&](const FeedReader& feed) {
    return feed.ids_at(sequence, std::string(name), group);
  });
  if (from_feed) return *std::move(from_feed);
  std::vector<std::string> ids = named_solution_at(sequence, name, group).ids;
  std::ranges::sort(ids);
  return ids;
}

Feed Store::changes(Sequence since, const FeedOptions& options) const {
  return engine().with_feed(storage::end_of_log, [&](const FeedReader& feed) {
    engine().require_not_undone(since);
    return feed.changes(since, options);
  });
}

Feed Store::snapshot(const FeedOptions& options) const {
  return engine().with_feed(storage::end_of_log, [&](const FeedReader& feed) {
    engine().require_not_undone(0);
    return feed.snapshot(options);
  });
}

Sequence Store::export_from(Sequence first, const std::function<void(const AnyUpdate&)>& visit,
                            std::optional<Sequence> last) const {
  return engine().with_log([&](const Database& database, const StoreStatus& status) {
    engine().require_not_undone(std::max<Sequence>(first, 1) - 1);
    return storage::export_from(database, status, first, last.value_or(status.sequence), visit);
  });
}

bool Store::export_updates(const std::function<void(const Update&)>& visit) const {
  return engine().with_database([&](const Database& database, const State& state) {
    return storage::export_updates(database, state, visit);
  });
}

bool Store::export_all(const std::function<void(const AnyUpdate&)>& visit) const {
  return engine().with_database([&](const Database& database, const State& state) {
    return storage::export_all(database, state, visit);
  });
}

void Store::backup(const std::filesystem::path& destination) const {
  backup(destination, {.compress = engine().options().compress});
}

void Store::backup(const std::filesystem::path& destination, BackupOptions options) const {
  engine().backup(Folder(destination), options);
}

}  // namespace dynsub
