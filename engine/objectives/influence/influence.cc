// The expected number of nodes that an independent cascade reaches from the chosen ones (Kempe,
// Kleinberg and Tardos 2003), as far as samples tell. A gain or a loss costs the node's samples.

#include "engine/objectives/influence/influence.h"

#include <algorithm>
#include <charconv>

#include "engine/base/lasting.h"
#include "engine/base/refusals.h"
#include "engine/base/text.h"
#include "engine/objectives/entry.h"

namespace dynsub::engine {
namespace {

const NamedSetting<Objective, std::string>& cascade_setting() {
  static const auto& setting = *lasting(NamedSetting<Objective, std::string>(
      {.name = "cascade",
       .placeholder = "CHANCES",
       .help = "an arc's chance: weighted (1 over its head's in-degree), given (its weight), or "
               "one number for all"},
      "weighted"));
  return setting;
}

const NamedSetting<Objective, double>& error_setting() {
  static const auto& setting = *lasting(NamedSetting<Objective, double>(
      {.name = "error",
       .placeholder = "SHARE",
       .help =
           "by how much the estimated spread may be off; half of it takes four times the samples",
       .least = 0.001,
       .most = 0.5},
      0.03));
  return setting;
}

class SampleChain final : public ChainOracle {
 public:
  explicit SampleChain(const SampleOracles& oracles) : oracles_(oracles) {}

  double gain(Slot slot, std::size_t length) override {
    const std::span<const SampleNumber> own = oracles_.choosing.of(slot);
    if (length == 0) return oracles_.weight() * static_cast<double>(own.size());
    fit();
    const auto is_open = [&](SampleNumber sample) { return first_[sample] >= length; };
    return oracles_.weight() * static_cast<double>(std::ranges::count_if(own, is_open));
  }

  void push(Slot slot) override {
    fit();
    for (const SampleNumber sample : oracles_.choosing.of(slot)) {
      if (first_[sample] != open) continue;
      first_[sample] = static_cast<std::uint32_t>(length_);
      covered_.push_back(sample);
    }
    ++length_;
  }

  void truncate(std::size_t length) override {
    for (; !covered_.empty() && first_[covered_.back()] >= length; covered_.pop_back())
      first_[covered_.back()] = open;
    length_ = length;
  }

 private:
  static constexpr std::uint32_t open = UINT32_MAX;

  void fit() { first_.resize(std::max(first_.size(), oracles_.choosing.bound()), open); }

  const SampleOracles& oracles_;
  std::vector<std::uint32_t> first_;  // The position of the first element in each sample.
  std::vector<SampleNumber> covered_;
  std::size_t length_ = 0;
};

class SampleSet final : public SetOracle {
 public:
  explicit SampleSet(const SampleOracles& oracles) : oracles_(oracles) {}

  double gain(Slot slot) override { return weigh(slot, 0); }
  double loss(Slot slot) override { return weigh(slot, 1); }
  void add(Slot slot) override {
    for (const SampleNumber sample : samples_of(slot))
      covered_ += members_[sample]++ == 0 ? 1U : 0U;
  }
  void remove(Slot slot) override {
    for (const SampleNumber sample : samples_of(slot))
      covered_ -= --members_[sample] == 0 ? 1U : 0U;
  }

  double amend(Slot slot, const ItemChange& change, bool is_member) override {
    static_cast<void>(samples_of(slot));
    std::uint32_t& members = members_[index(change.item)];
    if (is_member && change.before) covered_ -= --members == 0 ? 1U : 0U;
    const double rise = members == 0 ? change.rise() : 0;
    if (is_member && change.after) covered_ += members++ == 0 ? 1U : 0U;
    return rise;
  }

  double value() override { return oracles_.weight() * static_cast<double>(covered_); }

 private:
  std::span<const SampleNumber> samples_of(Slot slot) {
    if (members_.size() < oracles_.choosing.bound()) members_.resize(oracles_.choosing.bound());
    return oracles_.choosing.of(slot);
  }

  double weigh(Slot slot, std::uint32_t members) {
    std::size_t count = 0;
    for (const SampleNumber sample : samples_of(slot))
      count += members_[sample] == members ? 1U : 0U;
    return oracles_.weight() * static_cast<double>(count);
  }

  const SampleOracles& oracles_;
  std::vector<std::uint32_t> members_;  // In each sample.
  std::size_t covered_ = 0;
};

bool has_given_chances(const Objective& objective) {
  return cascade_setting().of(objective) == "given";
}

void check_arc_chances(const Objective& objective, const Element& element) {
  const auto is_too_large = [&](const Item& item) {
    return item.weight > 1 && item.name != element.id;
  };
  const auto arc = std::ranges::find_if(element.items, is_too_large);
  if (arc == element.items.end() || !has_given_chances(objective)) return;
  refuse("the arc {}to {} has the chance {}, which is not from 0 to 1",
         element.id.empty() ? "" : "from " + quote(element.id) + " ", quote(arc->name),
         arc->weight);
}

}  // namespace

std::unique_ptr<ChainOracle> SampleOracles::chain() { return std::make_unique<SampleChain>(*this); }
std::unique_ptr<SetOracle> SampleOracles::set() { return std::make_unique<SampleSet>(*this); }

Chances chances_of(const Objective& influence) {
  const std::string text = cascade_setting().of(influence);
  if (text == "weighted") return {Chances::Kind::weighted};
  if (text == "given") return {Chances::Kind::given};
  double chance = -1;
  const char* const end = text.data() + text.size();
  require(std::from_chars(text.data(), end, chance).ptr == end && chance >= 0 && chance <= 1,
          "cascade must be weighted, given, or a chance from 0 to 1, not " + quote(text));
  return {Chances::Kind::uniform, chance};
}

double accepted_error_of(const Objective& influence) { return error_setting().of(influence); }

ObjectiveEntry influence_entry() {
  return {.name = "influence",
          .summary =
              "The expected number of nodes that an independent cascade reaches from the "
              "chosen ones, as estimated from samples.",
          .payload = Payload::arcs,
          .demands = "With given chances, no weight is above 1.",
          .monotone = true,
          .settings = {cascade_setting().entry(), error_setting().entry()},
          .make = make_oracles<SampleOracles>,
          .check = [](const Objective& objective) { static_cast<void>(chances_of(objective)); },
          .check_element = check_arc_chances,
          .is_sampled = true,
          .needs_chances = has_given_chances};
}

}  // namespace dynsub::engine

dynsub::Objective dynsub::influence(const std::string& cascade, double error) {
  Objective objective{.name = "influence"};
  engine::cascade_setting().set(objective, cascade);
  engine::error_setting().set(objective, error);
  return objective;
}

dynsub::Objective dynsub::influence(double chance, double error) {
  return influence(engine::format_setting(chance).front(), error);
}
