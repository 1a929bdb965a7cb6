#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "dynsub/engine.h"
#include "dynsub/feed.h"
#include "dynsub/overview.h"

namespace dynsub {

namespace storage {
class DurableEngine;
}

/// Choices that leave the results as they are. They may differ each time a store is opened.
struct StoreOptions {
  /// Make each batch safe from power loss before the call returns. Without it, a batch is safe
  /// from a crash of the process at once, and from power loss after `sync` or `close`.
  bool sync = false;
  /// Refuse to insert a live id, or to delete or amend an absent one.
  bool strict = false;
  /// Updates between checkpoints. With 0, checkpoints follow the work done.
  std::uint64_t checkpoint_every = 0;
  /// The most memory for cached similarities. With less, more of them are computed again.
  std::size_t cache_bytes = EngineOptions().cache_bytes;
  /// Without it, each checkpoint drops the log before it, so the folder follows the live elements.
  bool keep_history = true;
  /// Compress the table files that are written from now on.
  bool compress = true;
  /// The most threads for comparing vectors. 0 is one for each core. With 1, the store also does
  /// without the thread that reads ahead at opening.
  std::size_t threads = 0;
  /// Is called many times a second during long work, such as opening, `verify` or a dear update, on
  /// the caller's thread. It must not call the store, or fork. If it throws, the exception passes
  /// through and the store stays whole: a batch is then applied completely or not at all.
  std::function<void()> pulse{};
  /// Has no effect.
  bool spool = true;
  /// See `EngineOptions`.
  Warn warn{};
  /// For reading only: load the elements, and notice damage to them, when a call first needs them.
  /// `status` never does. Nor do `overview` and the feed's calls, if the log ends at a checkpoint.
  bool lazy = false;
};

struct BackupOptions {
  /// Without it, the copy is as the store would be after `purge`.
  bool keep_history = true;
  bool compress = true;
  /// Copy the store as it was after this update. See `Store::solution_at` for how far that reaches.
  std::optional<Sequence> at{};
};

/// How far one run of `dynsub replay` has come in its log. A store keeps the latest few, apart from
/// the application's bookmark. It looks only at `began_after`, which tells one run from another.
struct ReplayMark {
  Sequence began_after = 0;
  std::uint64_t updates = 0;
  std::uint64_t hash = 0;        ///< Of those updates.
  std::uint64_t first_hash = 0;  ///< Of the first alone, or 0 if that is not known.

  static constexpr std::size_t most_kept = 16;
  /// The `began_after` of a mark that stands for those which a salvage could not find.
  static constexpr Sequence lost = UINT64_MAX;

  /// Moves it past one more update.
  void advance(const AnyUpdate& update);

  bool operator==(const ReplayMark&) const = default;
};

/// What opening a store found and did.
struct Recovery {
  Sequence checkpoint = 0;     ///< The update after which the loaded checkpoint was taken.
  std::uint64_t replayed = 0;  ///< Updates redone from the log after it.
  std::uint64_t queries = 0;   ///< Oracle queries that loading and redoing took.
  /// The checkpoint was of another revision of the algorithm, so the structure was built anew.
  bool rebuilt = false;
  /// The log ended in unreadable bytes, as a power loss can leave them. No synced update is lost.
  /// Opening for writing drops them; `salvage` keeps them aside, and reads past them if it can.
  bool torn_tail = false;
};

struct StoreStatus {
  int format = 0;              ///< The version of the format on disk.
  std::uint32_t revision = 0;  ///< The revision of the algorithm.
  Sequence checkpoint = 0;     ///< The update after which the last checkpoint was taken.
  Sequence history_from = 1;   ///< The first update that the log still holds.
  std::uint64_t bytes = 0;     ///< The size of the folder.
  /// The number of records that the last checkpoint left in each column family.
  std::uint64_t element_records = 0;
  std::uint64_t level_records = 0;
  std::uint64_t bucket_records = 0;
  std::uint64_t buffer_records = 0;
  Sequence sequence = 0;    ///< The last update.
  Sequence synced = 0;      ///< The last one that is known to be safe from power loss.
  Sequence feed_since = 0;  ///< The earliest `since` that `changes` takes.
  std::uint64_t epoch = 0;  ///< See `Feed`.
  // These three count from when the store began its feed. Until a lazy store has loaded its
  // elements, they stop at the checkpoint.
  std::uint64_t checkpoints = 0;
  std::uint64_t solves = 0;   ///< By `auto`, from scratch, whether asked for or not.
  std::uint64_t changes = 0;  ///< Ids that entered or left any selection.
};

/// The outcome of a verification that found nothing wrong.
struct Verification {
  std::uint64_t updates = 0;  ///< Updates in the log, all with good checksums.
  /// Empty if the history was replayed from the seed and gave the same state. Otherwise, why that
  /// could not be done.
  std::string not_replayed;
};

/// What a salvage found and did.
struct Salvage {
  std::string damage{};                ///< Empty if the store was whole, and nothing was done.
  std::filesystem::path kept_aside{};  ///< The folder that now has the damaged files.
  Sequence sequence = 0;               ///< The store now ends with this update.
  /// The updates after `sequence` and up to this one are gone; unless `exact`, some of them may
  /// still be in effect. Any later ones have left no trace.
  Sequence last_known = 0;
  /// Whether those later ones are known not to have been synced.
  bool knows_synced = true;
  Sequence history_from = 1;  ///< The first update that the log still holds.
  /// The structure was built anew from the elements, so the selection may differ.
  bool rebuilt = false;
  /// The elements are exactly those that were live after `sequence`. If not, they are those whose
  /// records could be read: some may be missing, and deleted ones may be back.
  bool exact = true;
  std::uint64_t missing_elements = 0;  ///< At least this many, if that can be told.
  /// At least so many named selections are gone, and must be defined again.
  std::uint64_t missing_selections = 0;

  /// What the bookmark reads if it could not be found.
  static constexpr std::string_view lost_bookmark = "lost in a salvage";
};

/// An `Engine` in a folder, which survives a crash. A batch is logged before it can be seen.
///
/// A folder has one writer at a time. Any thread may call any method except `close`; a reader sees
/// the state between two batches. `solution`, `selections`, `sequence`, `size` and `status` give
/// the last such state at once, and other reads wait for a batch that is under way. Failures throw
/// `Error`. After one with the code `io`, the batch may or may not be in the log, and the store
/// takes no more updates until it is opened again.
///
/// With a custom objective or matroid, a batch is applied before it is logged. An exception from
/// that code passes through unchanged, and leaves the store as it was before the batch.
///
/// In a forked child, a store of the parent touches no file: `close` and the destructor do nothing,
/// and any other call throws `unusable`. The child may open stores of its own.
class Store {
 public:
  /// Opens the store for writing, and creates it if the folder is missing or empty. An existing
  /// store must hold the same problem; reference points that are left out are taken as stored.
  static Store open(const std::filesystem::path& folder, const Problem& problem,
                    StoreOptions options = {});

  /// Opens an existing store for writing, with the problem that it remembers.
  static Store open_existing(const std::filesystem::path& folder, StoreOptions options = {});

  /// Opens the store as it is now, also beside a live writer. Changes no file. See `refresh`.
  static Store open_read_only(const std::filesystem::path& folder, StoreOptions options = {});
  /// The same, for a store that must hold `problem`, which brings any custom code.
  static Store open_read_only(const std::filesystem::path& folder, const Problem& problem,
                              StoreOptions options = {});

  /// The problem of the store in `folder`, or nothing if `open` would create one there. A custom
  /// objective or matroid has only its name and version.
  static std::optional<Problem> stored_problem(const std::filesystem::path& folder);

  /// If the store is damaged, moves its files to a folder beside it, and puts in their place a
  /// store with all that can be read from them. Give the problem if it has custom code.
  static Salvage salvage(const std::filesystem::path& folder, StoreOptions options = {});
  static Salvage salvage(const std::filesystem::path& folder, const Problem& problem,
                         StoreOptions options = {});

  Store(Store&& other) noexcept;
  Store& operator=(Store&& other) noexcept;
  /// Closes the store, and ignores errors. Call `close` to see them.
  ~Store();

  /// Each of these is one update, and returns its sequence number.
  Sequence insert(Element element);
  Sequence erase(std::string id);
  Sequence amend(Amend amendment);
  Sequence link(Link link);
  Sequence unlink(Unlink unlink);
  Sequence expire(std::int64_t time);
  Sequence solve();
  Sequence solve_for(std::size_t k);
  Sequence define(std::string name, Problem problem);
  Sequence drop(std::string name);

  /// Applies all the updates or none, also across a crash. Returns the last sequence number.
  /// A batch of 4 GiB or more is refused.
  Sequence apply(std::span<const Update> updates);

  /// The same, and in the same atomic write replaces the bookmark: a few bytes that say how far
  /// the caller's own source has been read, so that a restart neither skips nor repeats an update.
  Sequence apply(std::span<const Update> updates, std::string_view bookmark);
  /// The same, and tells `progress` how many are done, every few updates. If that throws, the
  /// exception passes through, and the store is as it was before the batch.
  Sequence apply(std::span<const Update> updates, std::optional<std::string_view> bookmark,
                 const Progress& progress);
  /// The same for updates of every kind.
  Sequence write(const Batch& batch, std::optional<std::string_view> bookmark = std::nullopt,
                 const Progress& progress = {});
  [[nodiscard]] std::string bookmark() const;

  /// For the tool: applies a batch, and in the same atomic write moves the mark of its run.
  Sequence replay(std::span<const Update> updates, const ReplayMark& mark);
  Sequence replay_batch(const Batch& batch, const ReplayMark& mark);
  /// The one that moved last comes last.
  [[nodiscard]] std::vector<ReplayMark> replay_marks() const;

  /// Brings a read-only store up to date, and returns its last sequence number. It applies only the
  /// new updates, unless the history no longer has them or loading anew is less work. A store that
  /// is open for writing is always up to date.
  Sequence refresh();

  /// Exemplars of at most 50 elements come with a certificate, but not while another thread is
  /// changing the store or going through its history.
  [[nodiscard]] Solution solution() const;
  /// See `Engine` for these. Updates wait until they are done.
  [[nodiscard]] Explanation explain(std::string_view id) const;
  [[nodiscard]] RankedSelection ranking(const StageProgress& progress = {}) const;
  [[nodiscard]] Solution certify(const StageProgress& progress = {}) const;
  [[nodiscard]] Assignments assignments() const;
  [[nodiscard]] Assignments assignments(const StageProgress& progress) const;

  /// The solution as it was after that update, which may take a replay from the seed. Throws
  /// `no_history` if the history does not reach it.
  [[nodiscard]] Solution solution_at(Sequence sequence) const;
  /// The same for any selection that there was then.
  [[nodiscard]] Solution named_solution_at(
      Sequence sequence, std::string_view name,
      const std::optional<std::string>& group = std::nullopt) const;

  /// The ids alone, sorted. They come from the feed, and take a replay only where that ends.
  [[nodiscard]] std::vector<std::string> ids_at(
      Sequence sequence, std::string_view name = main_selection,
      const std::optional<std::string>& group = std::nullopt) const;

  /// What entered and left the selections at each update after `since`. That is the same for any
  /// batches and after any crash. Throws `no_history` if the feed does not reach back so far.
  [[nodiscard]] Feed changes(Sequence since, const FeedOptions& options = {}) const;
  /// Where a reader starts: entries in which all the picks enter. It has no limit.
  [[nodiscard]] Feed snapshot(const FeedOptions& options = {}) const;

  /// The ids that entered and left the selection since the previous call. On the first call after
  /// opening, the whole selection has entered. What must outlive a crash should use `changes`.
  Changes take_changes();

  /// See `Engine` for these five. Any number of threads may be in `select` and `rerank` at once,
  /// and the store's other calls wait for those that have begun.
  [[nodiscard]] SelectionHandle selection(std::string name,
                                          std::optional<std::string> group = std::nullopt) const;
  [[nodiscard]] std::vector<std::string> selections() const;
  [[nodiscard]] Selected select(Problem problem, const SelectOptions& options = {}) const;
  [[nodiscard]] Reranked rerank(std::size_t k, const RerankOptions& options) const;
  [[nodiscard]] Sequence sequence() const;

  /// The number of live elements.
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] bool contains(std::string_view id) const;
  /// See `Engine` for these two. Updates wait for the walk, and `visit` must not call the store.
  [[nodiscard]] std::optional<Element> get(std::string_view id) const;
  void for_each_element(const std::function<void(const Element&)>& visit) const;

  /// The one that it was created with, also if "main" has been defined anew or dropped.
  [[nodiscard]] Problem problem() const;
  [[nodiscard]] Structure structure() const;
  [[nodiscard]] StoreStatus status() const;
  /// If it `may_lag`, a lazy store gives that of its checkpoint rather than load its elements.
  [[nodiscard]] Overview overview(bool may_lag = false) const;
  [[nodiscard]] Recovery recovery() const;

  /// Checks every checksum and invariant, replays the history from the seed, and compares the
  /// whole state. Throws `damaged` for what it finds.
  Verification verify() const;

  /// Calls `visit` with every update of the history, and returns true. If some of the history has
  /// been dropped, it gives updates that make the same selections, elements and links, and returns
  /// false.
  bool export_all(const std::function<void(const AnyUpdate&)>& visit) const;
  /// The same for the first four kinds of update. If the store has had any other, it gives an
  /// insertion of each live element, and returns false.
  bool export_updates(const std::function<void(const Update&)>& visit) const;
  /// Calls `visit` with the updates from `first` on, up to `last` if that is given and has come.
  /// Returns the number of the next. Throws `no_history` unless the log has `first`, or ends just
  /// before it.
  Sequence export_from(Sequence first, const std::function<void(const AnyUpdate&)>& visit,
                       std::optional<Sequence> last = std::nullopt) const;

  /// Writes a consistent copy, safe from power loss, to a folder that is missing or empty. The
  /// copy gets the store's permissions and, as far as the process may give them, its owner and
  /// group. Updates go on meanwhile, for which a writer loads its state a second time. With custom
  /// code it does not, and they wait.
  void backup(const std::filesystem::path& destination) const;
  void backup(const std::filesystem::path& destination, BackupOptions options) const;

  /// Drops the history, and erases from the files all that has been deleted, replaced or amended
  /// away. The problem, with its reference points, stays.
  void purge();

  /// Makes everything so far safe from power loss.
  void sync();
  /// Saves what has changed, so that the next opening has no log to redo.
  void checkpoint();
  /// Checkpoints, syncs and lets go of the folder. Any later call but `close` throws `unusable`.
  void close();

 private:
  explicit Store(std::unique_ptr<storage::DurableEngine> engine);
  [[nodiscard]] storage::DurableEngine& engine() const;

  std::unique_ptr<storage::DurableEngine> engine_;
};

}  // namespace dynsub
