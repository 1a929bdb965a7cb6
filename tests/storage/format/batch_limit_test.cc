#include "storage/format/batch_limit.h"

#include "storage/format/records.h"
#include "tests/support/streams.h"

namespace dynsub::test {

TEST_CASE("a batch is refused before its record could pass the limit, and not much before") {
  for (const Problem& problem : {Problem{.objective = features()}, Problem{.objective = cut()}}) {
    std::vector<Update> updates = random_stream(problem, 1, {.updates = 3000});
    storage::Codec codec;
    const auto record_bytes = [&](std::size_t count) {
      return codec.encode({storage::Column::log, "key"}, std::span(updates).first(count), {"mark"})
          .size();
    };
    for (const std::uint64_t limit : {5000, 200'000}) {
      const Error refusal = error_of([&] { storage::require_fit(updates, "mark", limit); });
      CHECK(refusal.code() == ErrorCode::invalid_update);
      const std::size_t fitting = refusal.position().value_or(0);
      CHECK_NOTHROW(storage::require_fit(std::span(updates).first(fitting), "mark", limit));
      CHECK(record_bytes(fitting) <= limit);
      CHECK(record_bytes(fitting) > limit / 2);
    }
  }
}

}  // namespace dynsub::test
