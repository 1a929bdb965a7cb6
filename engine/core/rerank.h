#pragma once

#include "dynsub/rerank.h"
#include "engine/ground/collection.h"

namespace dynsub::engine {

/// See `Engine::rerank`. It only reads the collection.
[[nodiscard]] Reranked rerank_live(const Collection& collection, std::size_t k,
                                   const RerankOptions& options, std::size_t threads);

}  // namespace dynsub::engine
