#pragma once

#include <absl/functional/function_ref.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

#include "engine/algorithms/context.h"

namespace dynsub::engine {

/// Which of a group's elements `complete` looks at: the newest that are not chosen.
struct CompletionPool {
  std::size_t spares = 16;  ///< As many as are missing, and so many more.
  std::function<bool(Slot)> is_left_out{};
};

/// Takes `count` of these by lazy greedy, and also takes what gains nothing or does harm.
/// `LazyQueue` cannot serve for that, since it drops those. `add` must put the element into the set
/// that `gain` is measured against.
void take_greedily(const Context& context, std::span<const Slot> slots, std::size_t count,
                   absl::FunctionRef<double(Slot)> gain, absl::FunctionRef<void(Slot, double)> add);

/// Gives each group its minimum in that way.
void complete(const Context& context, std::span<const Slot> chosen, const CompletionPool& pool,
              absl::FunctionRef<double(Slot)> gain, absl::FunctionRef<void(Slot, double)> add);

/// How many more elements the minimums need.
[[nodiscard]] std::size_t count_missing(const Context& context, std::span<const Slot> chosen);

}  // namespace dynsub::engine
