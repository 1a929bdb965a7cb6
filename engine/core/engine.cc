#include "dynsub/engine.h"

#include <absl/cleanup/cleanup.h>

#include <array>
#include <optional>
#include <utility>

#include "engine/core/change_tracker.h"
#include "engine/core/rerank.h"
#include "engine/core/select.h"
#include "engine/core/selection_reader.h"

namespace dynsub {

struct Engine::State {
  State(Problem problem, EngineOptions given)
      : core(std::move(problem), engine::Resources::of(given)), options(std::move(given)) {}

  Sequence apply(engine::Updates updates, const Progress& progress) {
    if (is_walked) throw Error(ErrorCode::unusable, "an engine takes no update during a walk");
    core.validate(updates, options.strict, options.warn);
    if (core.has_user_code()) {
      before_batch.reset();
      if (core.has_first_problem()) before_batch = engine::SelectionReader(core).solution();
    }
    core.apply(updates, progress);
    return core.log().sequence;
  }

  engine::Core core;
  EngineOptions options;
  engine::ChangeTracker tracker;
  bool is_walked = false;
  std::optional<Solution> before_batch;  // Only with user code, which is expected to throw.
};

Engine::Engine(Problem problem, EngineOptions options)
    : state_(std::make_unique<State>(std::move(problem), std::move(options))) {}

Engine::Engine(Engine&& other) noexcept = default;
Engine& Engine::operator=(Engine&& other) noexcept = default;
Engine::~Engine() = default;

Engine::State& Engine::state() const {
  if (state_ && state_->core.is_whole()) return *state_;
  throw Error(ErrorCode::unusable, state_ ? "an update failed part of the way; make a new engine"
                                          : "the engine has been moved from");
}

Sequence Engine::insert(Element element) {
  return apply(std::array<Update, 1>{Insert{std::move(element)}});
}
Sequence Engine::erase(std::string id) {
  return apply(std::array<Update, 1>{Erase{std::move(id)}});
}
Sequence Engine::amend(Amend amendment) { return write(Batch().amend(std::move(amendment))); }
Sequence Engine::link(Link link) { return write(Batch().link(std::move(link))); }
Sequence Engine::unlink(Unlink unlink) { return write(Batch().unlink(std::move(unlink))); }
Sequence Engine::expire(std::int64_t time) { return apply(std::array<Update, 1>{Expire{time}}); }
Sequence Engine::solve() { return apply(std::array<Update, 1>{Solve{}}); }
Sequence Engine::solve_for(std::size_t k) { return apply(std::array<Update, 1>{Solve{.k = k}}); }

Sequence Engine::define(std::string name, Problem problem) {
  return write(Batch().define(std::move(name), std::move(problem)));
}
Sequence Engine::drop(std::string name) { return write(Batch().drop(std::move(name))); }

Sequence Engine::apply(std::span<const Update> updates) { return apply(updates, {}); }

Sequence Engine::apply(std::span<const Update> updates, const Progress& progress) {
  return state().apply(updates, progress);
}

Sequence Engine::write(const Batch& batch, const Progress& progress) {
  return state().apply(batch.updates(), progress);
}

Sequence Engine::start_from(std::vector<Element> elements, std::span<const std::size_t> chosen) {
  engine::Core& core = state().core;
  if (core.log().sequence != 0)
    throw Error(ErrorCode::unusable, "only an engine that has had no update can start from rows");
  std::vector<bool> is_chosen(elements.size());
  for (const std::size_t at : chosen) {
    if (at >= elements.size() || is_chosen[at]) {
      throw Error(ErrorCode::invalid_update,
                  "the chosen position " + std::to_string(at) + " is repeated or out of range");
    }
    is_chosen[at] = true;
  }
  std::vector<Update> insertions;
  insertions.reserve(elements.size());
  for (Element& element : elements) insertions.emplace_back(Insert{std::move(element)});
  core.validate(insertions, /*strict=*/true, state_->options.warn);
  core.start_from(insertions, chosen);
  return core.log().sequence;
}

Solution Engine::solution() const {
  if (state_ && !state_->core.is_whole() && state_->before_batch) return *state_->before_batch;
  return engine::SelectionReader(state().core).solution();
}

Solution Engine::certify(const StageProgress& progress) const {
  return selection(main_selection).certify(progress);
}
RankedSelection Engine::ranking(const StageProgress& progress) const {
  return selection(main_selection).ranking(progress);
}
Assignments Engine::assignments() const { return assignments({}); }
Assignments Engine::assignments(const StageProgress& progress) const {
  return selection(main_selection).assignments(progress);
}
Explanation Engine::explain(std::string_view id) const {
  return selection(main_selection).explain(id);
}
Changes Engine::take_changes() { return selection(main_selection).take_changes(); }
Structure Engine::structure() const { return selection(main_selection).structure(); }

SelectionHandle Engine::selection(std::string name, std::optional<std::string> group) const {
  return {[this](const SelectionHandle::Use& use) { use(state().core, state().tracker); },
          std::move(name), std::move(group)};
}

std::vector<std::string> Engine::selections() const { return state().core.names(); }

Selected Engine::select(Problem problem, const SelectOptions& options) const {
  return engine::select_live(state().core.collection(), std::move(problem), options);
}

Reranked Engine::rerank(std::size_t k, const RerankOptions& options) const {
  return engine::rerank_live(state().core.collection(), k, options, state().options.threads);
}

const Problem& Engine::problem() const { return (state_ ? *state_ : state()).core.problem(); }
Sequence Engine::sequence() const { return state().core.log().sequence; }
std::size_t Engine::size() const { return state().core.collection().size(); }

bool Engine::contains(std::string_view id) const {
  return state().core.collection().find(id) != engine::no_handle;
}

std::optional<Element> Engine::get(std::string_view id) const {
  return state().core.collection().get(id);
}

void Engine::for_each_element(const std::function<void(const Element&)>& visit) const {
  State& now = state();
  const absl::Cleanup end_walk = [&now, before = std::exchange(now.is_walked, true)] {
    now.is_walked = before;
  };
  now.core.collection().for_each_element(visit);
}

}  // namespace dynsub
