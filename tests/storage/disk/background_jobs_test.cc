#include "storage/disk/background_jobs.h"

#include <future>

#include "tests/support/support.h"

namespace dynsub::test {

TEST_CASE("jobs are at rest once the last has ended") {
  using namespace std::chrono_literals;
  std::promise<void> may_end;
  const std::future<void> ending = may_end.get_future();
  storage::BackgroundJobs jobs;
  jobs.allow(true);
  jobs.add([&] { ending.wait(); });
  CHECK_FALSE(jobs.rests_within(1ms));
  may_end.set_value();
  CHECK(jobs.rests_within(1min));
}

}  // namespace dynsub::test
