// `replay`: applies an update log, and keeps in the store how far it has come.

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <span>
#include <sstream>
#include <utility>
#include <vector>

#include "dynsub/engine.h"
#include "engine/base/hash.h"
#include "tools/cli/batch_reader.h"
#include "tools/cli/console.h"
#include "tools/cli/extras.h"
#include "tools/cli/problem_flags.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/report.h"
#include "tools/cli/store_flags.h"
#include "tools/formats/update_log.h"

namespace dynsub::cli {
namespace {

struct ReplayArguments {
  std::string log;
  ProblemFlags problem;
  std::optional<std::string> store;
  StoreOptions options;
  std::uint64_t report_every = 0;
  std::uint64_t batch = 1000;
  bool resume = false;
  Extras extras;
  Style style = Style::people;
};

using formats::BadInput;

// How far the latest replay has come, kept in the store's bookmark. The hash is of the updates
// and not of their text, so a log may be mended in an editor that saves it differently.
struct ReplayMark {
  Sequence began_after = 0;
  std::uint64_t updates = 0;
  std::uint64_t hash = 0;

  static std::optional<ReplayMark> parse(const std::string& bookmark) {
    std::istringstream in(bookmark);
    std::string word;
    ReplayMark progress;
    in >> word >> progress.began_after >> progress.updates >> std::hex >> progress.hash;
    return in && word == "replay" ? std::optional(progress) : std::nullopt;
  }

  [[nodiscard]] std::string bookmark() const {
    return fmt::format("replay {} {} {:016x}", began_after, updates, hash);
  }

  void advance(const Update& update) {
    ++updates;
    hash = engine::hash_update(update, hash);
  }
};

class Replay {
 public:
  explicit Replay(const ReplayArguments& arguments)
      : arguments_(arguments),
        problem_(make_problem(arguments.problem, arguments.store
                                                     ? Store::stored_problem(*arguments.store)
                                                     : std::nullopt)),
        input_(arguments.log),
        lines_(input_, tell),
        reader_(lines_) {
    reader_.require_in_insertions(payload_fields(problem_));
    arguments.extras.check(problem_,
                           {arguments.log, arguments.problem.reference, arguments.problem.query});
    if (arguments.store) {
      store_ = Store::open(*arguments.store, problem_, arguments.options);
      tell_of_recovery(store_->recovery());
    } else {
      engine_.emplace(problem_,
                      EngineOptions{arguments.options.strict, arguments.options.cache_bytes,
                                    arguments.options.threads});
    }
    sequence_ = solution().sequence;
  }

  void run() {
    catch_interrupts();
    input_.when_idle(throw_if_interrupted);
    if (store_) begin_or_resume();
    try {
      read_to_end();
    } catch (const BadInput& error) {
      finish(/*is_complete=*/false);
      throw BadInput(error.what() + advice("mend the line and "));
    } catch (const Interrupted&) {
      finish(/*is_complete=*/false);
      throw Interrupted("interrupted" + advice(""));
    }
    finish(/*is_complete=*/true);
  }

 private:
  [[nodiscard]] Solution solution() const {
    return store_ ? store_->solution() : engine_->solution();
  }

  [[nodiscard]] Solution solution_to_report() {
    if (!arguments_.extras.certify) return solution();
    const auto tell = [show = bar_.for_stages()](auto... progress) {
      throw_if_interrupted();
      show(progress...);
    };
    return store_ ? store_->certify(tell) : engine_->certify(tell);
  }

  [[nodiscard]] std::string advice(std::string_view first) const {
    if (!store_) return "";
    return fmt::format("\nThe store holds {}. To go on, {}run the command again with --resume.",
                       counted(sequence_, "update"), first);
  }

  void begin_or_resume() {
    if (arguments_.resume && store_->bookmark() == Salvage::lost_bookmark) {
      input_.fail(
          "cannot resume: a salvage could not tell how far the latest replay had come. Leave out "
          "--resume to apply the log after what the store holds.");
    }
    const auto latest = arguments_.resume ? ReplayMark::parse(store_->bookmark()) : std::nullopt;
    progress_ = {.began_after = latest ? latest->began_after : sequence_};
    if (!latest) {
      store_->apply({}, progress_.bookmark());
      return;
    }
    for (Update update; progress_.updates < latest->updates && reader_.next(update);) {
      progress_.advance(update);
      throw_if_interrupted();
    }
    if (progress_.updates == latest->updates && progress_.hash == latest->hash) return;
    input_.fail(fmt::format(
        "cannot resume: this log does not begin with the {} that the store's latest replay read. "
        "Leave out --resume to apply it after what the store holds.",
        counted(latest->updates, "update")));
  }

  void read_to_end() {
    const auto is_complete = [this, first = sequence_](std::size_t size, std::uint64_t total) {
      return size == arguments_.batch || size == arguments_.options.checkpoint_every ||
             is_report_due(first + total);
    };
    BatchReader batches(input_, lines_, reader_,
                        {is_complete, store_ ? std::optional(progress_.hash) : std::nullopt});
    for (ReadBatch batch; batches.next(batch); throw_if_interrupted()) {
      apply_up_to_refusal(batch);
      applied_ += batch.size;
      bar_.show("replaying", "updates", applied_, batch.share_read);
      if (!is_report_due(sequence_)) continue;
      print(arguments_.style == Style::json ? solution_json(solution_to_report()).str()
                                            : solution_summary(solution_to_report()));
      reported_ = sequence_;
    }
  }

  [[nodiscard]] bool is_report_due(Sequence sequence) const {
    return arguments_.report_every > 0 && sequence % arguments_.report_every == 0;
  }

  void apply_up_to_refusal(const ReadBatch& batch) {
    const auto updates = std::span(batch.updates).first(batch.size);
    try {
      apply(updates, {progress_.began_after, progress_.updates + batch.size, batch.hash});
    } catch (const Error& error) {
      if (!error.position()) throw;
      const std::size_t refused = error.position().value();
      ReplayMark after = progress_;
      for (const Update& update : updates.first(refused)) after.advance(update);
      apply(updates.first(refused), after);
      throw BadInput(fmt::format("{}: {}", lines_.place(batch.lines[refused]), error.what()));
    }
  }

  void apply(std::span<const Update> updates, const ReplayMark& after) {
    sequence_ = store_ ? store_->apply(updates, after.bookmark()) : engine_->apply(updates);
    progress_ = after;
  }

  void finish(bool is_complete) {
    const bool prints = arguments_.style == Style::json ? reported_ != sequence_ : is_complete;
    const Solution last = is_complete && prints ? solution_to_report() : solution();
    if (is_complete && arguments_.extras.assignments) {
      arguments_.extras.write(store_ ? store_->assignments() : engine_->assignments());
    }
    if (store_) store_->close();
    if (prints) return print_solution(last, arguments_.style);
    if (is_complete && !last.shortfall.empty()) tell(last.shortfall);
  }

  const ReplayArguments& arguments_;
  Problem problem_;
  formats::Input input_;
  formats::Lines lines_;
  formats::UpdateReader reader_;
  std::optional<Store> store_;
  std::optional<Engine> engine_;

  Sequence sequence_ = 0;
  std::optional<Sequence> reported_;
  ReplayMark progress_;
  std::uint64_t applied_ = 0;
  ProgressBar bar_;
};

void run_replay(const ReplayArguments& arguments) { Replay(arguments).run(); }

void declare_replay(Command& command) {
  ReplayArguments& arguments = command.runs(run_replay);
  StoreOptions& options = arguments.options;
  command.positional("LOG", arguments.log, "JSON Lines, one update a line; - is standard input");
  command.text("--store", "DIR", arguments.store, "The store, created if need be");
  command.flag("--resume", arguments.resume, "Continue the store's latest replay of this log")
      .needs("--store");
  command.flag("--sync", options.sync, "Make each batch safe from power loss").needs("--store");
  command
      .count("--checkpoint-every", options.checkpoint_every,
             "Checkpoint after N updates (default: as the work done pays for it)")
      .needs("--store");
  command
      .flag(
          "--no-history", [&options] { options.keep_history = false; },
          "Drop the log at each checkpoint")
      .needs("--store");
  command
      .flag(
          "--no-spool", [] {}, "Has no effect")
      .needs("--store");
  add_compression_flag(command, options).needs("--store");
  command.count("--batch", arguments.batch, "Log up to N updates at a time (default 1000)");
  command.count("--report-every", arguments.report_every, "Report after every Nth update");
  command.flag("--strict", options.strict,
               "Refuse to insert a live id, or to delete an absent one");
  add_extra_flags(command, arguments.extras);
  add_resource_flags(command, options);
  add_style_flags(command, arguments.style, Styles::json_and_csv);
  command.find("--csv").excludes("--report-every");
  add_problem_flags(command, arguments.problem);
}

}  // namespace

CommandEntry replay_command() {
  return {"replay", "Apply an update log, in memory or to a store",
          "updates.jsonl --objective coverage -k 10 --store news.db --resume", declare_replay};
}

}  // namespace dynsub::cli
