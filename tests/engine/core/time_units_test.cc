#include <limits>

#include "dynsub/engine.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

constexpr std::int64_t now = 1'800'000'000;
constexpr std::int64_t tomorrow = now + 86'400;

Update expiring(std::int64_t time) {
  return Insert{{.id = std::to_string(time), .items = {"x"}, .expires = time}};
}

Engine engine_that_warns(Warn warn) {
  return Engine({.objective = coverage(), .constraint = at_most(2)}, {.warn = std::move(warn)});
}

// Whether the last update gets a warning. That must not depend on the batches.
bool is_warned_of(const std::vector<Update>& updates) {
  std::vector<std::size_t> positions;
  const auto note = [&](const std::string&, std::size_t position) {
    positions.push_back(position);
  };
  Engine single = engine_that_warns(note);
  for (const Update& update : updates) {
    positions.clear();
    single.apply({&update, 1});
  }
  const bool is_warned = !positions.empty();
  positions.clear();
  engine_that_warns(note).apply(updates);
  CHECK(positions == (is_warned ? std::vector{updates.size() - 1} : std::vector<std::size_t>()));
  return is_warned;
}

}  // namespace

TEST_CASE("a time that is a million times off the others gets a warning") {
  for (const std::int64_t ratio : {1'000'000, 1'000'000'000}) {
    CHECK(is_warned_of({expiring(tomorrow), Expire{now * ratio}}));
    CHECK(is_warned_of({expiring(tomorrow * ratio), Expire{now}}));
    CHECK(is_warned_of({expiring(tomorrow), expiring(tomorrow * ratio)}));
    CHECK(is_warned_of({expiring(tomorrow * ratio), expiring(tomorrow)}));
  }
  const std::int64_t never = std::numeric_limits<std::int64_t>::max();
  CHECK(is_warned_of({expiring(tomorrow), expiring(never), Expire{now * 1'000'000'000}}));
}

TEST_CASE("neither a late time among the others nor an earlier warning hides an expiry") {
  const std::int64_t year_9999 = 253'402'300'799'000;
  CHECK(
      is_warned_of({expiring(tomorrow * 1000), expiring(year_9999), Expire{now * 1'000'000'000}}));
  std::vector<std::size_t> positions;
  engine_that_warns(
      [&](const std::string&, std::size_t position) { positions.push_back(position); })
      .apply(std::vector<Update>{expiring(tomorrow), expiring((now - 9) * 1'000'000'000),
                                 Expire{now * 1'000'000'000}});
  CHECK(positions == std::vector<std::size_t>{1, 2});
}

TEST_CASE("ordinary clocks and counters get no warning") {
  CHECK(!is_warned_of({Expire{now}}));
  CHECK(!is_warned_of({expiring(now), expiring(tomorrow), Expire{100 * now}}));
  CHECK(!is_warned_of({expiring(now), Expire{std::numeric_limits<std::int64_t>::max()}}));
  CHECK(!is_warned_of({expiring(-5), expiring(0), expiring(now), Expire{0}}));
  CHECK(!is_warned_of({expiring(5'000'000), Expire{1}}));
  CHECK(!is_warned_of({expiring(1), expiring(3000), expiring(900'000), Expire{2'000'000}}));
}

TEST_CASE("a warning that throws comes before anything is deleted") {
  Engine engine = engine_that_warns([](const std::string& message, std::size_t) {
    throw Error(ErrorCode::invalid_update, message);
  });
  engine.apply(std::vector{expiring(tomorrow)});
  CHECK(has(error_of([&] { engine.expire(now * 1'000'000'000); }).what(), "1800086400"));
  CHECK(engine.solution().elements == 1);
  CHECK(engine.expire(now) == 2);
}

}  // namespace dynsub::test
