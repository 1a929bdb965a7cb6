// --schedules=N and --first-seed=S choose the schedules. tests/soak runs many, on all the cores.

#include "tests/storage/schedule.h"
#include "tests/support/support.h"

namespace dynsub::test {
namespace {

template <class Check>
void for_each_seed(std::uint64_t usual_count, Check check) {
  const std::uint64_t first = flag("first-seed", 1);
  const std::uint64_t count = flag("schedules", usual_count / one_in());
  for (std::uint64_t seed = first; seed < first + count; ++seed) {
    INFO("to repeat it: --first-seed=", seed, " --schedules=1");
    CHECK_NOTHROW(check(seed));
  }
}

}  // namespace

TEST_CASE("a power loss leaves a prefix of whole batches, with every synced one") {
  for_each_seed(160, [](std::uint64_t seed) { run_schedule(seed, Trouble::power_loss); });
}

TEST_CASE("any mix of troubles loses nothing that was promised, and the store then goes on") {
  for_each_seed(160, [](std::uint64_t seed) { run_schedule(seed, Trouble::any); });
}

TEST_CASE("a seed repeats every operation on the disk") {
  for_each_seed(15, [](std::uint64_t seed) {
    CHECK(run_schedule(seed, Trouble::any) == run_schedule(seed, Trouble::any));
  });
  CHECK(run_schedule(1, Trouble::any) != run_schedule(2, Trouble::any));
}

TEST_CASE("the simulation fails when the syncs of one kind of file are left out") {
  for (const char* ending : {".log", ".sst", "MANIFEST.new", "DYNSUB.new"}) {
    INFO(std::string(ending));
    const auto run_many = [&] {
      for (std::uint64_t seed = 1; seed <= 40; ++seed)
        run_schedule(seed, Trouble::power_loss, ending);
    };
    CHECK_THROWS(run_many());
  }
}

}  // namespace dynsub::test
