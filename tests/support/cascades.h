#pragma once

#include <vector>

#include "tests/support/support.h"

namespace dynsub::test {

/// The exact expected spread of the seeds among up to 32 live nodes, and their scores.
double spread_of(const Objective& influence, const std::vector<Element>& live,
                 const std::vector<Element>& seeds);

}  // namespace dynsub::test
