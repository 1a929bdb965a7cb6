// `replay`: applies an update log, and keeps in the store how far it has come.

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "dynsub/engine.h"
#include "tools/cli/batch_reader.h"
#include "tools/cli/console.h"
#include "tools/cli/extras.h"
#include "tools/cli/output_file.h"
#include "tools/cli/problem_flags.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/report.h"
#include "tools/cli/resume.h"
#include "tools/cli/selection_flags.h"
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
  bool follows = false;
  SelectionFlags selection;
  Extras extras;
  Style style = Style::people;
};

using formats::BadInput;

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
    if (arguments.extras.assignments)
      check_output_file("--assignments", *arguments.extras.assignments,
                        {arguments.log, arguments.problem.reference, arguments.problem.query});
    const bool is_new = !arguments.store || !Store::stored_problem(*arguments.store);
    if (is_new && arguments.selection.name == main_selection) arguments.extras.check(problem_, {});
    StoreOptions options = arguments.options;
    options.warn = [this](const std::string& message, std::size_t position) {
      if (warned_of_.insert(batch_.updates.updates()[position].index()).second)
        tell(place_in_batch(position) + ": " + message);
    };
    if (arguments.store) {
      store_ = Store::open(*arguments.store, problem_, options);
      tell_of_recovery(store_->recovery());
    } else {
      engine_.emplace(problem_, EngineOptions{options.strict, options.cache_bytes, options.threads,
                                              options.warn});
    }
    sequence_ = store_ ? store_->sequence() : 0;
    if (!is_new && is_defined(arguments.selection.name))
      arguments.extras.check(selection(arguments.selection).problem(), {});
    if (has_first_problem()) reader_.require_in_insertions(payload_fields(problem_));
  }

  void run() {
    catch_interrupts();
    if (arguments_.follows) input_.follow();
    ReplayStart start;
    try {
      start = find_start();
    } catch (const Interrupted&) {
      if (!arguments_.follows) throw;
      return finish(/*is_complete=*/true);
    }
    progress_ = start.mark;
    try {
      read_to_end(std::move(start.ahead));
    } catch (const formats::LostInput&) {
      finish(/*is_complete=*/false);
      throw;
    } catch (const BadInput& error) {
      finish(/*is_complete=*/false);
      throw BadInput(error.what() + advice("mend the line and "));
    } catch (const Interrupted&) {
      if (!arguments_.follows) {
        finish(/*is_complete=*/false);
        throw Interrupted("interrupted" + advice(""));
      }
    }
    finish(/*is_complete=*/true);
  }

 private:
  ReplayStart find_start() {
    if (!store_) return {};
    if (!arguments_.resume) return begin_replay(*store_, input_);
    input_.when_idle([this, is_told = !input_.is_followed()]() mutable {
      throw_if_interrupted();
      if (!std::exchange(is_told, true))
        tell(input_.name() + ": it ends before the store's mark, so this waits for more lines");
    });
    return resume_replay(*store_, input_, lines_, reader_);
  }

  [[nodiscard]] bool is_defined(const std::string& name) const {
    return std::ranges::count(store_ ? store_->selections() : engine_->selections(), name) > 0;
  }

  [[nodiscard]] SelectionHandle selection(const SelectionFlags& which) const {
    return store_ ? which.of(*store_) : which.of(*engine_);
  }

  [[nodiscard]] bool has_first_problem() const {
    return is_defined(main_selection) && hash_of(selection({}).problem()) == hash_of(problem_);
  }

  [[nodiscard]] Solution solution() const {
    const SelectionFlags& which = arguments_.selection;
    return store_ ? which.solution_or_none(*store_) : which.solution_or_none(*engine_);
  }

  [[nodiscard]] Solution solution_to_report() {
    if (!arguments_.extras.certify || !is_defined(arguments_.selection.name)) return solution();
    const auto tell = [show = bar_.for_stages()](auto... progress) {
      throw_if_interrupted();
      show(progress...);
    };
    return selection(arguments_.selection).certify(tell);
  }

  [[nodiscard]] std::string advice(std::string_view first) const {
    if (!store_) return "";
    return fmt::format("\nThe store holds {}. To go on, {}run the command again{}.",
                       counted(sequence_, "update"), first,
                       progress_.updates > 0 || arguments_.resume ? " with --resume" : "");
  }

  void read_to_end(std::deque<ReadUpdate> ahead) {
    const auto is_complete = [this, first = sequence_](std::size_t size, std::uint64_t total) {
      return size == arguments_.batch || size == arguments_.options.checkpoint_every ||
             is_report_due(first + total);
    };
    BatchReader batches(
        input_, lines_, reader_,
        {is_complete, store_ ? std::optional(progress_) : std::nullopt, std::move(ahead)});
    for (; batches.next(batch_); throw_if_interrupted()) {
      apply_up_to_refusal();
      applied_ += batch_.size;
      bar_.show("replaying", "updates", applied_, batch_.share_read);
      if (!is_report_due(sequence_)) continue;
      print(arguments_.style == Style::json ? solution_json(solution_to_report()).str()
                                            : solution_summary(solution_to_report()));
      reported_ = sequence_;
    }
  }

  [[nodiscard]] bool is_report_due(Sequence sequence) const {
    return arguments_.report_every > 0 && sequence % arguments_.report_every == 0;
  }

  [[nodiscard]] std::string place_in_batch(std::size_t position) const {
    return lines_.place(batch_.lines[position]);
  }

  void apply_up_to_refusal() {
    try {
      apply(batch_.mark);
    } catch (const Error& error) {
      if (!error.position()) throw;
      const std::size_t refused = error.position().value();
      ReplayMark after = progress_;
      batch_.updates.updates().resize(refused);
      for (const AnyUpdate& update : batch_.updates.updates()) after.advance(update);
      if (refused > 0) apply(after);
      throw BadInput(fmt::format("{}: {}", place_in_batch(refused), error.what()));
    }
  }

  void apply(const ReplayMark& after) {
    sequence_ =
        store_ ? store_->replay_batch(batch_.updates, after) : engine_->write(batch_.updates);
    progress_ = after;
  }

  void tell_of_another_k() const {
    if (!arguments_.problem.has("k") || !has_first_problem()) return;
    const auto k = selection({}).structure().k;
    if (k == problem_.constraint.k) return;
    tell(fmt::format(
        R"(k is {}, which a solve has set; -k gives only the first k. For another, add the update {{"op":"solve","k":{}}})",
        k.value_or(0), problem_.constraint.k.value_or(0)));
  }

  void finish(bool is_complete) {
    const bool prints = arguments_.style == Style::json ? reported_ != sequence_ : is_complete;
    const Solution last = is_complete && prints ? solution_to_report() : solution();
    if (is_complete && arguments_.extras.assignments) {
      const SelectionHandle reported = selection(arguments_.selection);
      arguments_.extras.write(reported.problem(), reported.assignments());
    }
    if (is_complete) tell_of_another_k();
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
  ReadBatch batch_;
  ReplayMark progress_;
  std::set<std::size_t> warned_of_;  // Kinds of update.
  std::uint64_t applied_ = 0;
  ProgressBar bar_;
};

void run_replay(const ReplayArguments& arguments) { Replay(arguments).run(); }

void declare_replay(Command& command) {
  ReplayArguments& arguments = command.runs(run_replay);
  StoreOptions& options = arguments.options;
  command.positional("LOG", arguments.log, "JSON Lines, one update a line; - is standard input");
  command.text("--store", "DIR", arguments.store, "The store, created if need be");
  command.flag("--resume", arguments.resume, "Go on from where the store has come in this log")
      .needs("--store");
  command.flag("--follow", arguments.follows, "Wait for more lines at the log's end, until Ctrl-C");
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
               "Refuse to insert a live id, or to delete or amend an absent one");
  add_selection_flags(command, arguments.selection);
  add_extra_flags(command, arguments.extras);
  add_resource_flags(command, options);
  add_style_flags(command, arguments.style, Styles::json_and_csv);
  command.find("--csv").excludes("--report-every");
  command.find("--follow").excludes("--certify");
  add_problem_flags(command, arguments.problem);
}

}  // namespace

CommandEntry replay_command() {
  return {"replay",
          "Apply an update log, in memory or to a store",
          "updates.jsonl --objective coverage -k 10 --store news.db --resume",
          declare_replay,
          {"--objective", "-k", "--store", "--resume", "--report-every", "--json"}};
}

}  // namespace dynsub::cli
