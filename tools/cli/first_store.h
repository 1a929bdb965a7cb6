#pragma once

#include <string>
#include <vector>

#include "dynsub/store.h"
#include "tools/cli/progress_bar.h"
#include "tools/formats/data/dataset.h"

// The store that `select --store` leaves, from which later updates go on.

namespace dynsub::cli {

// These three throw before the store is made, so that none is left behind.
void require_new_store(const std::string& folder);
void require_memory_for_store(const formats::Dataset& dataset, std::size_t limit);
void require_store_to_take_given(const Problem& problem, const formats::Dataset& dataset);

/// Gives the problem a sample of the elements as its reference points.
void fix_reference(Problem& problem, const std::vector<Element>& elements);

/// Moves the elements into the store, solves, and closes it. Returns its selection.
[[nodiscard]] Solution fill_store(Store store, formats::Dataset& dataset, ProgressBar& bar);

/// Where the store has the same selection, its counters and its digest are the ones to go on from.
void adopt_counters(Solution& selected, Solution stored);

}  // namespace dynsub::cli
