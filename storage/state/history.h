#pragma once

#include <functional>

#include "storage/state/recovery.h"

// What can be had from a store's log and state. See `Store` for each.

namespace dynsub::storage {

bool export_updates(const Database& database, const State& state,
                    const std::function<void(const Update&)>& visit);

bool export_all(const Database& database, const State& state,
                const std::function<void(const AnyUpdate&)>& visit);
Sequence export_from(const Database& database, const StoreStatus& status, Sequence first,
                     Sequence last, const std::function<void(const AnyUpdate&)>& visit);

/// An earlier state, loaded or replayed apart from this one. Throws `no_history`.
[[nodiscard]] std::unique_ptr<State> state_at(const Database& database, const State& state,
                                              Sequence sequence);
[[nodiscard]] Solution solution_at(const Database& database, const State& state, Sequence sequence,
                                   std::string_view name, const std::optional<std::string>& group);

}  // namespace dynsub::storage
