#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/router.h"
#include "engine/ground/editor.h"

namespace dynsub::engine {

/// The state machine inside both `Engine` and `Store`: a collection, and the selections to which it
/// routes each change. Its state is a function of the first problem and the updates: validating,
/// reading, checking and saving leave no trace in it.
class Core final : private Listener {
 public:
  /// With the problem as the selection "main". Throws `invalid_problem`. `journal`, if given, hears
  /// what each update does to the selections, and must outlive the updates.
  explicit Core(Problem problem, Resources resources = {}, const Selector::Maker& stand_in = {},
                Journal* journal = nullptr);
  Core(const Core&) = delete;
  Core& operator=(const Core&) = delete;

  /// Throws `invalid_update` unless the whole batch may be applied.
  void validate(Updates updates, bool strict, const Warn& warn = {}) const;
  /// Applies a batch that has been validated. If `progress` throws, the updates that are done stay
  /// applied. After any other exception, the Core is no longer whole and can only be destroyed.
  void apply(Updates updates, const Progress& progress = {});
  /// For a new Core: see `Engine::start_from`. The insertions have been validated strictly.
  void start_from(std::span<const Update> insertions, std::span<const std::size_t> chosen);
  [[nodiscard]] bool is_whole() const { return is_whole_; }

  // These references last until the next `apply`.
  [[nodiscard]] const Collection& collection() const { return *collection_; }
  [[nodiscard]] const Router& selections() const { return router_; }
  /// Throws `invalid_problem` if there is none.
  [[nodiscard]] const NamedSelection& selection(std::string_view name) const;
  [[nodiscard]] const Selector& selector(std::string_view name = main_selection) const {
    return selection(name).selector();
  }
  [[nodiscard]] std::vector<std::string> names() const;

  /// The first one. This reference lasts as long as the Core.
  [[nodiscard]] const Problem& problem() const { return *first_problem_; }
  /// Whether that is still the problem of "main".
  [[nodiscard]] bool has_first_problem() const;
  /// No later problem can have any.
  [[nodiscard]] bool has_user_code() const { return has_user_code_; }
  [[nodiscard]] const LogCounters& log() const { return collection_->log; }
  [[nodiscard]] const Resources& resources() const { return resources_; }
  /// Those that this Core has spent on updates, for all the selections. It is no part of the state.
  [[nodiscard]] std::uint64_t queries() const { return queries_; }
  /// The nodes that the samples of influence have drawn, as far as a journal has heard.
  [[nodiscard]] std::uint64_t sampled() const {
    return journal_ == nullptr ? 0 : journal_->sampled;
  }

  /// Throws `damaged`.
  void check_invariants() const;

  // The state is the elements, the log's counters, the definitions, and what these two give. The
  // first problem, while it lasts and if it is about all the elements, has the *primary* selector.
  // That one has its singleton values beside the elements, and the counters and the revision of
  // `Saved`. All the others are packed into sections. The k of `Saved` is always that of "main".
  [[nodiscard]] double singleton(Handle handle) const;
  [[nodiscard]] Saved save() const;
  /// Or null.
  [[nodiscard]] const Selector* primary() const;

  /// To load a new Core, restore its elements and, in order, the definitions that it has beyond the
  /// first, or the end of that one. Then call `restore`.
  void restore_element(const Element& element, const Origin& origin, double singleton);
  /// The same with the items given apart, which is faster.
  void restore_element(const Element& rest, ItemList items, const Origin& origin, double singleton);
  void restore_definition(Sequence number, UpdateRef update);
  Loading restore(const LogCounters& log, Saved saved);
  /// In place of that, or later: solves anew. The counters are those of `Saved`.
  void rebuild(const LogCounters& log, const Counters& counters);

  /// `observer` hears of each change too, and must outlive the updates.
  void observe(Listener& observer) { observer_ = &observer; }

 private:
  void apply_all(Updates updates, const Monitor& solve_monitor);
  [[nodiscard]] std::size_t prepare(Updates coming);
  void apply_one(UpdateRef update, const Monitor& solve_monitor);
  void solve(const Solve& solve, const Monitor& monitor);
  void define(const Define& definition, const Monitor& monitor);
  void replace(const std::string& name, std::unique_ptr<NamedSelection> selection);
  [[nodiscard]] std::unique_ptr<NamedSelection> make_selection(
      Definition definition, const Selector::Maker& stand_in = {});
  void end_restoring(const LogCounters& log);
  using Members = absl::flat_hash_map<const NamedSelection*, std::vector<Handle>>;
  [[nodiscard]] Members members() const;

  void added(Handle handle) override;
  void removing(Handle handle) override;
  void editing(const Edit& edit) override;
  void item_changed(Handle handle, const ItemChange& change) override;
  void edited(const Edit& edit) override;
  void origin_changed(Handle handle, std::optional<std::uint32_t> position) override;
  template <class Visit>
  void touch_matching(Handle handle, Visit visit);

  void give_back_memory();

  Resources resources_;
  Monitor monitor_ = resources_.monitor;
  Journal* journal_;
  std::shared_ptr<const Problem> first_problem_;
  bool has_stand_in_;
  bool has_user_code_ = false;
  bool keeps_identities_ = false;  // As the first problem's algorithm has it, for good.
  bool is_whole_ = true;
  std::unique_ptr<Collection> collection_ = std::make_unique<Collection>();
  Router router_;
  std::uint64_t queries_ = 0;
  Listener* observer_ = nullptr;
  std::vector<NamedSelection*> touched_;  // By this update.
  std::vector<Selector*> editing_;        // Those that keep the element which is being edited.
  std::vector<double> singletons_;        // By handle, while it is being loaded.
};

}  // namespace dynsub::engine
