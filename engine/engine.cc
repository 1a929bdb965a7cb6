#include "dynsub/engine.h"

#include <array>
#include <utility>

#include "engine/core.h"
#include "engine/ground_set.h"

namespace dynsub {

Engine::Engine(Problem problem, EngineOptions options)
    : core_(std::make_unique<engine::Core>(std::move(problem))), options_(options) {}

Engine::Engine(Engine&& other) noexcept = default;
Engine& Engine::operator=(Engine&& other) noexcept = default;
Engine::~Engine() = default;

Sequence Engine::insert(Element element) {
  return apply(std::array<Update, 1>{Insert{std::move(element)}});
}
Sequence Engine::erase(std::string id) {
  return apply(std::array<Update, 1>{Erase{std::move(id)}});
}
Sequence Engine::expire(std::int64_t time) { return apply(std::array<Update, 1>{Expire{time}}); }
Sequence Engine::solve() { return apply(std::array<Update, 1>{Solve{}}); }

Sequence Engine::apply(std::span<const Update> updates) {
  core_->validate(updates, options_.strict);
  core_->apply(updates);
  return core_->counters().sequence;
}

Solution Engine::solution() const { return core_->solution(); }
Changes Engine::take_changes() { return core_->take_changes(); }
const Problem& Engine::problem() const { return core_->problem(); }
Structure Engine::structure() const { return core_->structure(); }

bool Engine::contains(std::string_view id) const {
  return core_->ground().find(id) != engine::no_slot;
}

}  // namespace dynsub
