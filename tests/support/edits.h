#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "tests/support/streams.h"

// Streams that change elements in place.

namespace dynsub::test {

/// The stream, with amendments, links, unlinks, detaching deletions and repeated insertions among
/// its updates. What the problem then refuses is left out.
std::vector<AnyUpdate> with_edits(const Problem& problem, const std::vector<Update>& stream,
                                  std::uint64_t seed);

/// The solution after each number of updates, from an engine in memory.
std::vector<Solution> uninterrupted(const Problem& problem, const std::vector<AnyUpdate>& stream);

/// The updates from `first` up to `end`.
Batch batch_of(const std::vector<AnyUpdate>& stream, std::size_t first, std::size_t end);

/// With its items by name, and each once.
Element in_order(Element element);

/// What the updates leave, with each element `in_order`.
Collection collection_after(std::span<const AnyUpdate> updates);

}  // namespace dynsub::test
