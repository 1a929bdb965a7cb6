#pragma once

#include "dynsub/problem.h"
#include "records.capnp.h"

namespace dynsub::storage {

void write_problem(const Problem& problem, schema::Problem::Builder out);
/// Throws `kj::Exception`, or `newer_format` for a setting that this release does not know.
[[nodiscard]] Problem read_problem(schema::Problem::Reader in);

}  // namespace dynsub::storage
