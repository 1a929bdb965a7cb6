// `auto` under the constraint `within`: first come, first kept. docs/near-duplicates.md describes
// it.
//
// The kept and the given elements are the *keepers*. A newcomer that no keeper is close to is kept.
// When a keeper goes, the same is done for each element that it stood for. Each of those costs as
// many readings as there are keepers.
//
// Invariant: each live element is a keeper, or is within the threshold of the one that it is filed
// under. No ratio is proven.

#include <absl/container/btree_set.h>
#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/algorithms/cover/greedy_cover.h"
#include "engine/algorithms/cover/neighbours.h"
#include "engine/algorithms/exemplars/assignment.h"
#include "engine/algorithms/parts/moves.h"
#include "engine/algorithms/table.h"
#include "engine/base/invariant.h"
#include "engine/base/slot_set.h"

namespace dynsub::engine {
namespace {

class LiveCover final : public Algorithm {
 public:
  explicit LiveCover(Context& context) : context_(context) {}

  [[nodiscard]] bool takes_given() const override { return true; }
  [[nodiscard]] bool keeps_identities() const override { return true; }

  void insert(Slot slot) override {
    admit(slot);
    if (!context_.ground.is_given(slot)) return void(waiting_.insert(slot));
    // What is close to a row that you have already need not be kept.
    std::vector<Slot> kept = selection();
    std::vector<float> similarities(kept.size());
    points_.measure(slot, kept, similarities.data());
    for (std::size_t i = 0; i < kept.size(); ++i) {
      if (similarities[i] < least_) continue;
      dismiss(kept[i]);
      waiting_.insert(kept[i]);
    }
    keep(slot);
  }

  void erase(Slot slot) override {
    waiting_.erase(slot);
    if (keepers_.contains(slot)) dismiss(slot);
    if (const Slot keeper = std::exchange(filed_under_[index(slot)], no_slot); keeper != no_slot)
      members_[keeper].erase(slot);
    if (slot != context_.returning) moves_.erase(slot, /*is_in_set=*/false);
  }

  void begin_amendment(const Amendment& amendment) override {
    if (amendment.has(parts<&Element::vector, &Element::given>)) erase(amendment.slot);
  }
  void end_amendment(const Amendment& amendment) override {
    if (amendment.has(parts<&Element::vector, &Element::given>)) insert(amendment.slot);
  }

  void solve(bool replace) override {
    ++context_.solves;
    const std::vector<Slot> slots = context_.ground.slots();
    Context in_order(context_.ground.collection(), context_.problem,
                     {.threads = context_.resources.threads});
    in_order.add_all(context_.ground.handles(slots));
    Catalogue catalogue(in_order, context_.monitor);
    // A logged update must not fail, so there is a limit on the pairs that is the same on every
    // machine. Past it, the cover stays as it is.
    std::vector<Slot> kept;
    try {
      kept = cover_greedily(catalogue, false, (std::size_t{64} << 20U) + 1024 * slots.size()).kept;
    } catch (const Error& error) {
      if (error.code() != ErrorCode::out_of_memory) throw;
      return;
    }
    context_.counters.queries += in_order.counters.queries;
    for (Slot& row : kept) row = slots[index(row)];
    if (replace || kept.size() < count_) assign(kept);
  }

  void adopt(std::span<const Slot> slots) override {
    resume(slots, {});
    solve(/*replace=*/true);
  }
  void resume(std::span<const Slot> slots, std::span<const Slot> selection) override {
    for (const Slot slot : slots) admit(slot);
    for (const auto& entry : context_.ground.given()) keep(entry.second);
    assign(selection);
  }

  // One that was kept until this update goes first. Then come the newest, since in a sliding window
  // they are the last to leave.
  Moved publish() override {
    std::vector<Slot> slots(waiting_.slots().begin(), waiting_.slots().end());
    waiting_.clear();
    context_.ground.sort_by_insertion(slots);
    std::ranges::reverse(slots);
    std::stable_partition(slots.begin(), slots.end(),
                          [&](Slot slot) { return moves_.moved().contains(slot); });
    for (const Slot slot : slots) {
      if (!file({&slot, 1})) keep(slot);
    }
    return moves_.take_all();
  }

  [[nodiscard]] std::vector<Slot> selection() const override {
    std::vector<Slot> slots(keepers_.slots().begin(), keepers_.slots().end());
    std::erase_if(slots, [&](Slot slot) { return context_.ground.is_given(slot); });
    context_.ground.sort_by_insertion(slots);
    return slots;
  }

  [[nodiscard]] std::optional<std::uint64_t> precedence(Slot member) const override {
    return context_.ground.sequence(member);
  }
  [[nodiscard]] double value() const override { return 0 - static_cast<double>(count_); }
  [[nodiscard]] std::optional<double> guarantee() const override { return std::nullopt; }

  // Their gains are all equal.
  [[nodiscard]] std::optional<std::vector<Ranked>> rank(const Monitor& /*monitor*/) const override {
    std::vector<Ranked> ranking;
    for (const Slot slot : selection()) ranking.push_back({-1, ranking.size(), slot});
    return ranking;
  }

  // A keeper is saved under itself.
  void transfer(const Archive& archive) override {
    const std::vector<Slot> slots = context_.ground.slots();
    std::vector<Slot> keepers(archive.loading() ? 0 : slots.size());
    for (std::size_t i = 0; i < keepers.size(); ++i)
      keepers[i] = keepers_.contains(slots[i]) ? slots[i] : filed_under_[index(slots[i])];
    archive.section(Family::buckets, "keepers", keepers);
    if (!archive.loading()) return;
    invariant(keepers.size() == slots.size(), "each element has a keeper");
    for (std::size_t i = 0; i < slots.size(); ++i) {
      admit(slots[i]);
      keepers[i] == slots[i] ? keep(slots[i]) : file_under(keepers[i], slots[i]);
    }
    moves_.forget_moved();
  }

  void describe(Structure& structure) const override {
    structure.regime = "first come, first kept";
    ++structure.instances;
    ++structure.levels;
    structure.chosen += count_;
    structure.candidates += context_.ground.size() - keepers_.size();
  }

  void check_invariants() const override {
    for (const Slot slot : context_.ground.slots()) {
      const Slot keeper = filed_under_[index(slot)];
      invariant(keepers_.contains(slot) ? keeper == no_slot
                                        : keeper != no_slot && keepers_.contains(keeper) &&
                                              points_.similarity(slot, keeper) >= least_,
                "each element is a keeper, or is close to its own");
    }
    invariant(count_ == selection().size(), "the kept elements are counted");
  }

 private:
  void admit(Slot slot) {
    if (filed_under_.size() <= index(slot)) {
      filed_under_.resize(context_.ground.bound(), no_slot);
      points_.resize(filed_under_.size());
    }
    points_.set(slot, context_.ground.handle(slot));
  }

  void note_move(Slot slot, int sign) {
    if (context_.ground.is_given(slot)) return;
    count_ += sign;
    moves_.note(slot);
  }

  void keep(Slot slot) {
    keepers_.insert(slot);
    panel_.push_back(slot);
    note_move(slot, 1);
  }

  // The set and the panel both fill a gap with their last.
  void dismiss(Slot keeper) {
    panel_.remove(keepers_.place_of(keeper));
    keepers_.erase(keeper);
    note_move(keeper, -1);
    const auto members = members_.extract(keeper);
    if (!members) return;
    for (const Slot slot : members.mapped()) {
      filed_under_[index(slot)] = no_slot;
      waiting_.insert(slot);
    }
  }

  void file_under(Slot keeper, Slot slot) {
    filed_under_[index(slot)] = keeper;
    members_[keeper].insert(slot);
  }

  // Each goes under its nearest keeper, if that is close. Returns whether all were.
  bool file(std::span<const Slot> slots) {
    context_.count_queries(slots.size());
    context_.steps += slots.size() * keepers_.size();
    const std::vector<BestTwo> found = find_best_two(
        points_, panel_, slots, [&](Slot slot) { return context_.ground.sequence(slot); }, workers_,
        std::nextafter(least_, -HUGE_VALF));
    for (std::size_t i = 0; i < slots.size(); ++i) {
      if (found[i].best_by != no_slot) file_under(found[i].best_by, slots[i]);
    }
    return std::ranges::count(found, no_slot, &BestTwo::best_by) == 0;
  }

  void assign(std::span<const Slot> kept) {
    for (const Slot slot : selection()) dismiss(slot);
    members_.clear();
    waiting_.clear();
    std::ranges::fill(filed_under_, no_slot);
    for (const Slot slot : kept) keep(slot);
    std::vector<Slot> others = context_.ground.slots();
    std::erase_if(others, [&](Slot slot) { return keepers_.contains(slot); });
    file(others);
    for (const Slot slot : others) {
      if (filed_under_[index(slot)] == no_slot) waiting_.insert(slot);
    }
  }

  Context& context_;
  Workers workers_{context_.resources.threads};
  Points points_{similarity_of(context_.problem.objective), context_.ground.collection()};
  float least_ = least_similarity(context_.problem, points_);
  SlotSet keepers_;
  Panel panel_{points_, Precision::bytes};
  std::size_t count_ = 0;          // Of the keepers that are not given.
  std::vector<Slot> filed_under_;  // By slot.
  absl::flat_hash_map<Slot, absl::btree_set<Slot>> members_;

  // Within one update:
  SlotSet waiting_;  // They have no keeper.
  Moves moves_;
};

}  // namespace

AlgorithmEntry live_cover_entry() {
  return {.name = "first come, first kept",
          .revision = 1,
          .scope = Scope::everything,
          .make = make_algorithm<LiveCover>};
}

}  // namespace dynsub::engine
