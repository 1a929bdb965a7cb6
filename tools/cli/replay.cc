#include <fmt/core.h>

#include <algorithm>
#include <exception>
#include <span>
#include <sstream>
#include <utility>
#include <vector>

#include "dynsub/engine.h"
#include "engine/hash.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/progress_bar.h"
#include "tools/cli/report.h"
#include "tools/formats/update_log.h"

namespace dynsub::cli {
namespace {

using formats::BadInput;

// How far the latest replay has come, kept in the store's bookmark. The hash is of the updates
// and not of their text, so a log may be mended in an editor that saves it differently.
struct Progress {
  Sequence began_after = 0;
  std::uint64_t updates = 0;
  std::uint64_t hash = 0;

  static std::optional<Progress> parse(const std::string& bookmark) {
    std::istringstream in(bookmark);
    std::string word;
    Progress progress;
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
    if (arguments.store) {
      store_ = Store::open(*arguments.store, problem_, arguments.options);
      tell_of_recovery(store_->recovery());
    } else {
      engine_.emplace(problem_,
                      EngineOptions{arguments.options.strict, arguments.options.cache_bytes});
    }
    sequence_ = solution().sequence;
  }

  void run() {
    catch_interrupts();
    input_.when_idle([&] {
      apply_pending();
      throw_if_interrupted();
    });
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
  static constexpr std::size_t most_pending_bytes = std::size_t{8} << 20U;

  [[nodiscard]] Solution solution() const {
    return store_ ? store_->solution() : engine_->solution();
  }

  [[nodiscard]] std::string advice(std::string_view first) const {
    if (!store_) return "";
    return fmt::format("\nThe store holds {}. To go on, {}run the command again with --resume.",
                       counted(sequence_, "update"), first);
  }

  void begin_or_resume() {
    const auto latest = arguments_.resume ? Progress::parse(store_->bookmark()) : std::nullopt;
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
    // The update is read aside, because waiting for its line applies the pending ones.
    Update update;
    try {
      while (reader_.next(update)) {
        if (pending_ == updates_.size()) {
          updates_.emplace_back();
          line_numbers_.emplace_back();
        }
        std::swap(updates_[pending_], update);
        line_numbers_[pending_++] = lines_.number();
        pending_bytes_ += reader_.bytes();
        if (!is_batch_complete()) continue;
        apply_pending();
        throw_if_interrupted();
      }
    } catch (const BadInput&) {
      apply_pending();  // An earlier line may be bad too, and is then the one to report.
      throw;
    }
    apply_pending();
  }

  [[nodiscard]] bool is_report_due(Sequence sequence) const {
    return arguments_.report_every > 0 && sequence % arguments_.report_every == 0;
  }

  [[nodiscard]] bool is_batch_complete() const {
    return pending_ == arguments_.batch || pending_ == arguments_.options.checkpoint_every ||
           pending_bytes_ >= most_pending_bytes || is_report_due(sequence_ + pending_);
  }

  void apply_pending() {
    const auto batch = std::span<const Update>(updates_).first(std::exchange(pending_, 0));
    const bool is_large = std::exchange(pending_bytes_, 0) >= most_pending_bytes;
    if (batch.empty()) return;
    try {
      apply(batch);
    } catch (const Error& error) {
      if (!error.position()) throw;
      apply(batch.first(*error.position()));
      throw BadInput(
          fmt::format("{}: {}", lines_.place(line_numbers_[*error.position()]), error.what()));
    }
    // The updates keep their memory for the next batch, unless that is a lot.
    if (is_large) std::ranges::fill(updates_, Solve{});
    applied_ += batch.size();
    bar_.show("replaying", "updates", applied_, input_.share_read());
    if (is_report_due(sequence_)) {
      print(arguments_.style == Style::json ? solution_json(solution()).str()
                                            : solution_summary(solution()));
      reported_ = sequence_;
    }
  }

  void apply(std::span<const Update> batch) {
    if (!store_) {
      sequence_ = engine_->apply(batch);
      return;
    }
    Progress after = progress_;
    for (const Update& update : batch) after.advance(update);
    sequence_ = store_->apply(batch, after.bookmark());
    progress_ = after;
  }

  void finish(bool is_complete) {
    const Solution last = solution();
    if (store_) store_->close();
    if (arguments_.style == Style::json ? reported_ != sequence_ : is_complete) {
      print_solution(last, problem_, arguments_.style);
    }
  }

  const ReplayArguments& arguments_;
  Problem problem_;
  formats::Input input_;
  formats::Lines lines_;
  formats::UpdateReader reader_;
  std::optional<Store> store_;
  std::optional<Engine> engine_;

  std::vector<Update> updates_;  // The first `pending_` are read and not yet applied.
  std::vector<std::uint64_t> line_numbers_;
  std::size_t pending_ = 0;
  std::size_t pending_bytes_ = 0;

  Sequence sequence_ = 0;
  std::optional<Sequence> reported_;
  Progress progress_;
  std::uint64_t applied_ = 0;
  ProgressBar bar_;
};

}  // namespace

void replay(const ReplayArguments& arguments) { Replay(arguments).run(); }

}  // namespace dynsub::cli
