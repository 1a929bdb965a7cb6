#include "engine/names.h"

#include <absl/container/flat_hash_set.h>

namespace dynsub::engine {

// Holds numbers only and finds them by their text, so that each text is stored once.
struct Names::Index {
  struct ByText {
    using is_transparent = void;

    [[nodiscard]] std::string_view text(Name name) const { return names->text(name); }
    static std::string_view text(std::string_view itself) { return itself; }

    template <class Key>
    std::size_t operator()(Key key) const {
      return absl::Hash<std::string_view>()(text(key));
    }
    template <class Left, class Right>
    bool operator()(Left left, Right right) const {
      return text(left) == text(right);
    }

    const Names* names;
  };

  explicit Index(const Names* names) : set(0, ByText{names}, ByText{names}) {}

  absl::flat_hash_set<Name, ByText, ByText> set;
};

Names::Names() : index_(std::make_unique<Index>(this)) {}
Names::~Names() = default;

Name Names::acquire(std::string_view text) {
  const Name name = *index_->set.lazy_emplace(text, [&](const auto& construct) {
    if (free_.empty()) {
      free_.push_back(Name(entries_.size()));
      entries_.emplace_back();
    }
    entries_[index(free_.back())].text = text;
    construct(free_.back());
    free_.pop_back();
  });
  ++entries_[index(name)].users;
  return name;
}

void Names::release(Name name) {
  Entry& entry = entries_[index(name)];
  if (--entry.users > 0) return;
  index_->set.erase(name);
  std::string().swap(entry.text);
  free_.push_back(name);
}

Name Names::find(std::string_view text) const {
  const auto found = index_->set.find(text);
  return found == index_->set.end() ? no_name : *found;
}

}  // namespace dynsub::engine
