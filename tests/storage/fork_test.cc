#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <thread>

#include "dynsub/select.h"
#include "storage/durable_engine.h"
#include "tests/support/child.h"
#include "tests/support/files.h"
#include "tests/support/streams.h"

namespace dynsub::test {
namespace {

// A sanitizer's allocator does not survive a fork while another thread is in it.
constexpr bool is_sanitized = sizeof DYNSUB_SANITIZE > 1;

Problem forked_problem() { return {.objective = coverage(), .constraint = at_most(3)}; }

// A store that flushes and compacts all the time, in threads as it really does.
std::unique_ptr<storage::DurableEngine> busy_store(const std::string& folder) {
  const Problem problem = forked_problem();
  return std::make_unique<storage::DurableEngine>(storage::Folder(folder, {.flush_bytes = 20'000}),
                                                  storage::Mode::write, &problem,
                                                  StoreOptions{.checkpoint_every = 20});
}

void insert_bulky(storage::DurableEngine& store, int count) {
  for (int i = 0; i < count; ++i) {
    const Update update =
        Insert{{.id = std::to_string(i % 50), .items = {"x"}, .data = std::string(2000, 'd')}};
    store.apply({&update, 1}, {});
  }
}

bool works_with_a_store_of_its_own(const std::string& folder) {
  const auto store = busy_store(folder);
  insert_bulky(*store, 100);
  store->purge();
  store->close();
  return Store::open_read_only(folder).solution().sequence == 100;
}

template <class Call>
bool is_refused_as_inherited(Call call) {
  try {
    call();
  } catch (const Error& error) {
    return error.code() == ErrorCode::unusable && has(error.what(), "forked");
  }
  return false;
}

// One process waits for the other.
class Signal {
 public:
  Signal() { REQUIRE(::pipe(ends_.data()) == 0); }
  Signal(const Signal&) = delete;
  Signal& operator=(const Signal&) = delete;
  ~Signal() {
    for (const int end : ends_) ::close(end);
  }

  bool give() const { return ::write(ends_[1], "!", 1) == 1; }  // NOLINT(modernize-use-nodiscard)
  [[nodiscard]] bool await() const {
    char byte = 0;
    return ::read(ends_[0], &byte, 1) == 1;
  }

 private:
  std::array<int, 2> ends_{};
};

}  // namespace

TEST_CASE(
    "in a child, an inherited store refuses calls, touches no file and lets the process exit") {
  const Scratch scratch;
  const std::string folder = scratch / "store";
  const auto stream = random_stream(forked_problem(), 1, {.updates = 200});
  std::optional store = Store::open(folder, forked_problem(), {.sync = true});
  store->apply(std::span(stream).first(100));
  std::optional reader = Store::open_read_only(folder);
  const Signal parent_has_written;
  const pid_t child = start_child([&] {
    const bool refuses = parent_has_written.await() &&
                         is_refused_as_inherited([&] { store->erase("e1"); }) &&
                         is_refused_as_inherited([&] { store->purge(); }) &&
                         is_refused_as_inherited([&] { return reader->solution(); });
    reader->close();
    store.reset();
    return refuses;
  });
  store->apply(std::span(stream).subspan(100));
  const auto before = contents_of(folder);
  parent_has_written.give();
  CHECK(wait_for(child) == 0);
  CHECK(contents_of(folder) == before);
  CHECK(error_of([&] { Store::open_existing(folder); }).code() == ErrorCode::store_in_use);
  CHECK(store->verify().updates == stream.size());
  store->purge();
  store->close();
  CHECK(Store::open_existing(folder).solution() == uninterrupted(forked_problem(), stream).back());
}

TEST_CASE("a child that user code forks in the middle of a batch logs nothing") {
  const Scratch scratch;
  const auto stream = random_stream(forked_problem(), 1, {.updates = 10});
  Store store = Store::open(scratch / "store", forked_problem());
  pid_t child = -1;
  const bool is_refused = is_refused_as_inherited([&] {
    store.apply(stream, {}, [&](std::size_t) {
      child = ::fork();
      if (child > 0) CHECK(wait_for(child) == 0);
      if (child > 0) CHECK(Store::open_read_only(scratch / "store").solution().sequence == 0);
    });
  });
  if (child == 0) ::_exit(is_refused ? 0 : 1);
  CHECK(store.verify().updates == stream.size());
}

TEST_CASE("children use stores and threads of their own, while the parent's threads are busy") {
  const Scratch scratch;
  const auto store = busy_store(scratch / "parent");
  const std::vector<float> numbers(std::size_t{600} * 8, 1);
  const auto selects = [&] {
    const Problem problem{.objective = facility_location(), .constraint = at_most(2)};
    return select_rows(problem, {numbers.data(), 600, 8}, {.threads = 2}).indices.size() == 1;
  };
  REQUIRE(selects());
  std::atomic<Sequence> written = 0;
  std::jthread writing([&](const std::stop_token& stop) {
    for (; !stop.stop_requested(); written += 10) insert_bulky(*store, 10);
  });
  while (written == 0) std::this_thread::yield();
  if (is_sanitized) writing = {};
  for (std::uint64_t round = 0; round < flag("forks", 6); ++round) {
    const std::string folder = scratch / "child";
    CHECK(in_child([&] { return works_with_a_store_of_its_own(folder) && selects(); }) == 0);
    std::filesystem::remove_all(folder);
  }
  writing = {};
  store->close();
  CHECK(Store::open_read_only(scratch / "parent").verify().updates == written);
}

TEST_CASE("the worker of a killed writer does not keep the lock, and can take over the store") {
  const Scratch scratch;
  const std::string folder = scratch / "store";
  const Signal worker_runs;
  const Signal may_take_over;
  const Signal has_ended;
  const int writer = in_child([&] {
    Store store = Store::open(folder, forked_problem());
    store.insert({.id = "writer", .items = {"x"}});
    start_child([&] {
      try {
        if (worker_runs.give() && may_take_over.await())
          Store::open_existing(folder).insert({.id = "worker", .items = {"x"}});
      } catch (const Error&) {
        // The count of elements tells.
      }
      return has_ended.give();
    });
    return worker_runs.await() && ::raise(SIGKILL) == 0;
  });
  REQUIRE(writer == -SIGKILL);
  CHECK_NOTHROW(Store::open_existing(folder).insert({.id = "other", .items = {"x"}}));
  may_take_over.give();
  REQUIRE(has_ended.await());
  CHECK(Store::open_existing(folder).solution().elements == 3);
}

}  // namespace dynsub::test
