// The list of commands, and the exit status of each kind of failure.

#include "tools/cli/run.h"

#include <csignal>
#include <new>

#include "dynsub/error.h"
#include "tools/cli/console.h"
#include "tools/cli/flags.h"

namespace dynsub::cli {

CommandEntry select_command(), rerank_command(), log_command(), replay_command(),
    solution_command(), changes_command(), explain_command(), status_command(), recover_command(),
    verify_command(), export_command(), backup_command(), purge_command(), bench_command();

namespace {

constexpr int bad_data = 1;
constexpr int wrong_usage = 2;
constexpr int interrupted = 130;

Program program() {
  return {.job = "Keeps the best small selection from a collection that keeps changing.",
          .version = DYNSUB_VERSION,
          .example = "replay updates.jsonl --objective coverage -k 10 --store news.db",
          .commands = {select_command(), rerank_command(), log_command(), replay_command(),
                       solution_command(), changes_command(), explain_command(), status_command(),
                       recover_command(), verify_command(), export_command(), backup_command(),
                       purge_command(), bench_command()}};
}

}  // namespace

int run(int argc, const char* const* argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then an error like a full disk.
  const auto fail = [](int status, const char* message) {
    tell(message);
    return status;
  };
  try {
    parse_and_run(program(), argc, argv);
    return 0;
  } catch (const UsageError& error) {
    return fail(wrong_usage, error.what());
  } catch (const Interrupted& error) {
    return fail(interrupted, error.what());
  } catch (const Error& error) {
    if (error.code() == ErrorCode::damaged) {
      tell(error.what());
      return fail(bad_data,
                  "restore a backup, or keep what can be read with: dynsub recover DIR --salvage");
    }
    const bool is_usage =
        error.code() == ErrorCode::invalid_problem || error.code() == ErrorCode::different_problem;
    return fail(is_usage ? wrong_usage : bad_data, error.what());
  } catch (const std::bad_alloc&) {
    return fail(bad_data, "out of memory");
  } catch (const std::exception& error) {
    return fail(bad_data, error.what());
  }
}

}  // namespace dynsub::cli
