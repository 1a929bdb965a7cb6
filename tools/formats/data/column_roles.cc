#include "tools/formats/data/column_roles.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "tools/formats/data/cells.h"
#include "tools/formats/data/column_names.h"

namespace dynsub::formats {
namespace {

class RoleChooser {
 public:
  RoleChooser(std::span<const FreeColumn> columns, Needs needs,
              const std::function<NumberPattern(std::size_t)>& pattern_of)
      : columns_(columns), needs_(needs), pattern_of_(pattern_of), free_(columns.size()) {
    std::iota(free_.begin(), free_.end(), 0);
  }

  Roles choose() {
    take(roles_.row_names, among(free_, [&](std::size_t i) { return names_rows(i); }));
    if (needs_.vector || !needs_.items) take(roles_.vector, find_embedding());
    if (needs_.items || (!needs_.vector && roles_.vector.empty()))
      take(roles_.items, find_item_lists());
    if (roles_.vector.empty() && (needs_.vector || roles_.items.empty())) take_numbers();
    if (roles_.items.size() > 1 && roles_.doubt == Roles::Doubt::none)
      roles_.doubt = Roles::Doubt::which_items;
    roles_.left_out = std::move(free_);
    return std::move(roles_);
  }

 private:
  using Places = std::vector<std::size_t>;
  using Kind = ColumnKind;
  using Source = Roles::Source;

  template <class Test>
  static Places among(Places places, Test test) {
    std::erase_if(places, [&](std::size_t i) { return !test(i); });
    return places;
  }

  [[nodiscard]] Places of_kinds(std::initializer_list<Kind> kinds) const {
    return among(free_,
                 [&](std::size_t i) { return std::ranges::count(kinds, columns_[i].kind) > 0; });
  }

  [[nodiscard]] Places named(const Places& places, bool (*test)(std::string_view)) const {
    return among(places, [&](std::size_t i) { return test(columns_[i].name); });
  }

  static Places or_else(const Places& first, const Places& second) {
    return first.empty() ? second : first;
  }

  void take(Places& role, Places places) {
    role = std::move(places);
    std::erase_if(free_, [&](std::size_t i) { return std::ranges::binary_search(role, i); });
  }

  [[nodiscard]] bool names_rows(std::size_t i) const {
    const auto& [name, kind] = columns_[i];
    const bool is_id = is_like_an_id(name);
    if (!is_id && !may_number_rows(name)) return false;
    if (kind != Kind::number) return kind == Kind::text;
    const NumberPattern pattern = pattern_of_(i);
    if (pattern == NumberPattern::fractions) return false;
    if (pattern == NumberPattern::distinct) return true;
    // Among counts of words, these two may be words.
    if (lower(name) == "id" || name == "index")
      return needs_.vector || pattern != NumberPattern::mostly_zeros;
    return is_id || name.starts_with("Unnamed: 0");
  }

  // A name says more than a kind, and fractions more than integers.
  Places find_embedding() {
    const Places lists = among(of_kinds({Kind::vector, Kind::integers}),
                               [&](std::size_t i) { return !is_odd_list(i); });
    const auto fractional = [&](const Places& places) {
      return among(places, [&](std::size_t i) { return columns_[i].kind == Kind::vector; });
    };
    const Places likely = named(lists, names_an_embedding);
    const Places likeliest = among(likely, [&](std::size_t i) {
      return columns_[i].kind == Kind::vector || is_called_an_embedding(columns_[i].name);
    });
    const std::map<std::string, Places> families = numbered_families();
    Places family = named_families(families);
    if (family.size() < wide_vector && !fractional(lists).empty()) family.clear();
    // If its cells are unfit, that is an error, and no reason to read some other numbers.
    const Places unfit = among(of_kinds({Kind::items, Kind::other}), [&](std::size_t i) {
      const std::string name = lower(columns_[i].name);
      return is_called_an_embedding(name) || name == "vector" || name == "emb";
    });
    const bool is_found =
        found(Source::named_list, or_else(likeliest, likely)) || found(Source::family, family) ||
        found(Source::named_list, unfit) || found(Source::list, fractional(lists)) ||
        found(Source::family, dominant_family(families)) || found(Source::list, lists) ||
        found(Source::named_list, named(of_kinds({Kind::text}), is_called_an_embedding));
    return is_found ? roles_.vector : Places();
  }

  bool found(Source source, Places places) {
    if (places.empty()) return false;
    if (places.size() > 1 && source != Source::family) roles_.doubt = Roles::Doubt::which_vector;
    roles_.source = source;
    roles_.vector = std::move(places);
    return true;
  }

  [[nodiscard]] bool is_odd_list(std::size_t i) const {
    const std::string name = lower(columns_[i].name);
    return name.ends_with("mask") || name.ends_with("box") ||
           (columns_[i].kind == Kind::integers &&
            (name.ends_with("ids") || name.ends_with("tokens")));
  }

  // By what stands before their numbers.
  [[nodiscard]] std::map<std::string, Places> numbered_families() const {
    std::map<std::string, Places> families;
    for (const std::size_t i : of_kinds({Kind::number})) {
      const std::string& name = columns_[i].name;
      const std::size_t stem = name.find_last_not_of("0123456789") + 1;
      // pandas renames columns that are alike to "emb", "emb.1" and so on.
      const bool is_first_of_alike = i + 1 < columns_.size() && columns_[i + 1].name == name + ".1";
      if (is_first_of_alike) families[name + '.'].push_back(i);
      if (!is_first_of_alike && stem < name.size()) families[name.substr(0, stem)].push_back(i);
    }
    std::erase_if(families, [](const auto& family) { return family.second.size() < 2; });
    return families;
  }

  static Places named_families(const std::map<std::string, Places>& families) {
    Places places;
    for (const auto& [stem, members] : families) {
      if (has_a_word_for_embedding(stem))
        places.insert(places.end(), members.begin(), members.end());
    }
    std::ranges::sort(places);
    return places;
  }

  // Beside it there may be labels and counts, but a further measurement makes it a plain table.
  [[nodiscard]] Places dominant_family(const std::map<std::string, Places>& families) const {
    if (families.size() != 1) return {};
    const std::string stem = lower(families.begin()->first);
    const Places& members = families.begin()->second;
    if (members.size() < wide_vector && !stem.starts_with("dim") && !stem.starts_with("latent"))
      return {};
    const auto is_whole = [&](std::size_t i) { return pattern_of_(i) != NumberPattern::fractions; };
    const Places others = among(of_kinds({Kind::number}), [&](std::size_t i) {
      return !std::ranges::binary_search(members, i) && !names_a_class(columns_[i].name);
    });
    const bool stands_alone = others.empty() || (others.size() < members.size() &&
                                                 std::ranges::all_of(others, is_whole) &&
                                                 std::ranges::none_of(members, is_whole));
    return stands_alone ? members : Places();
  }

  [[nodiscard]] Places find_item_lists() const {
    const Places lists = or_else(of_kinds({Kind::items, Kind::integers}), of_kinds({Kind::vector}));
    const auto says_items = [](std::string_view name) {
      return lower(name).find("item") != std::string::npos;
    };
    return or_else(named(lists, says_items), lists);
  }

  void take_numbers() {
    const Places numbers = of_kinds({Kind::number});
    if (needs_.items && roles_.items.empty() && numbers.size() < free_.size())
      return take(roles_.items, free_);
    // A label or a single count does not say more than any list.
    if (numbers.size() <= named(numbers, names_a_class).size() + 1 &&
        found(Source::odd_list, of_kinds({Kind::vector, Kind::integers})))
      return take(roles_.vector, roles_.vector);
    if (numbers.empty()) roles_.doubt = Roles::Doubt::no_numbers;
    take(roles_.vector, numbers);
    roles_.labels = named(numbers, names_a_class);
  }

  std::span<const FreeColumn> columns_;
  Needs needs_;
  const std::function<NumberPattern(std::size_t)>& pattern_of_;
  Places free_;
  Roles roles_;
};

}  // namespace

Roles choose_roles(std::span<const FreeColumn> columns, Needs needs,
                   const std::function<NumberPattern(std::size_t)>& pattern_of) {
  return RoleChooser(columns, needs, pattern_of).choose();
}

void ListTally::add(std::size_t length, bool has_numbers, bool has_fractions) {
  if (has_numbers) lengths_.push_back(length);
  with_names_ += !has_numbers && length > 0 ? 1U : 0U;
  has_fractions_ = has_fractions_ || (has_numbers && has_fractions);
}

ColumnKind ListTally::kind() const {
  if (lengths_.empty() || lengths_.size() < with_names_) return ColumnKind::items;
  if (has_fractions_) return ColumnKind::vector;
  const bool are_alike = 2 * std::ranges::count(lengths_, lengths_.front()) > std::ssize(lengths_);
  return are_alike ? ColumnKind::integers : ColumnKind::items;
}

NumberPattern pattern_of_whole_numbers(std::vector<double> numbers) {
  std::ranges::sort(numbers);
  if (std::ranges::adjacent_find(numbers) == numbers.end()) return NumberPattern::distinct;
  return 2 * std::ranges::count(numbers, 0.0) >= std::ssize(numbers) ? NumberPattern::mostly_zeros
                                                                     : NumberPattern::repeated;
}

}  // namespace dynsub::formats
