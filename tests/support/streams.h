#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "dynsub/element.h"
#include "dynsub/problem.h"
#include "tests/support/support.h"

namespace dynsub::test {

/// Reference points for the vectors of `random_element`.
std::vector<std::vector<float>> some_points();

/// Small problems of every kind, each with every algorithm of the table that fits it, and with
/// each of that algorithm's variants. A suite that runs over these cannot miss an algorithm.
std::vector<Problem> every_pairing();

/// Facility location over the live elements, with each similarity and each kind of constraint.
std::vector<Problem> every_live_problem();

/// Both of those lists, with medoids, a threshold and influence, for a suite that needs no fixed
/// function.
std::vector<Problem> every_kind_of_state();

/// Every objective of the table that has oracles, with each of its options, and both forms of a
/// custom one.
std::vector<Objective> every_objective();

struct StreamShape {
  std::size_t updates = 60;
  std::size_t most_live = 9;
  /// Weights are powers of 10 up to this many apart, times a fraction that binary cannot hold.
  int decades = 3;
};

/// An element with every field that the problem could use. Its items are drawn from `ids` ids.
Element random_element(const Problem& problem, Dice& dice, std::size_t ids, int decades = 3);

/// A stream within the model of the problem's algorithm, with every kind of update that it takes.
std::vector<Update> random_stream(const Problem& problem, std::uint64_t seed,
                                  StreamShape shape = {});

/// The solution after each number of updates, from an engine in memory.
std::vector<Solution> uninterrupted(const Problem& problem, const std::vector<Update>& stream);

}  // namespace dynsub::test
