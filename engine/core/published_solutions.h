#pragma once

#include <absl/container/flat_hash_map.h>

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/core/core.h"

namespace dynsub::engine {

/// A Core's solutions as they were last published. Any thread may read them while another one is
/// changing the Core. No lock is held for longer than it takes to copy one solution.
class PublishedSolutions {
 public:
  struct Read {
    Solution solution;
    bool lacks_certificate = false;  ///< See `Figures`.
  };

  void publish_all(const Core& core);
  /// Publishes the selectors that have been touched. As a rule, that costs only the picks that
  /// moved.
  void publish(const Core& core, std::span<const Journal::Touch> touches);

  /// Throws as `SelectionReader` does.
  [[nodiscard]] Read read(std::string_view name, const std::optional<std::string>& group) const;
  [[nodiscard]] std::vector<std::string> names() const;
  [[nodiscard]] Sequence sequence() const;
  [[nodiscard]] std::size_t size() const;

 private:
  struct Part {
    Figures figures;
    absl::flat_hash_map<Sequence, Pick> picks{};  // By identity.
  };
  struct Selection {
    std::shared_ptr<const Problem> problem;
    Part single;
    std::map<std::string, Part, std::less<>> groups{};
    std::uint64_t queries = 0;
    std::uint64_t changes = 0;
  };
  using Selections = std::map<std::string, Selection, std::less<>>;

  // What is made before the lock is taken. After that, it has what the lock need not wait to free.
  struct News {
    const Journal::Touch* touch = nullptr;
    const NamedSelection* selection = nullptr;
    // Empty for a group that has ended. It has picks only if they are all to be replaced.
    std::optional<Part> part{};
  };

  [[nodiscard]] static Part part_of(const Selector& selector, bool with_picks);
  [[nodiscard]] static Selection selection_of(const NamedSelection& selection);
  void take(News& news);

  std::vector<News> news_;  // Only for the thread that publishes.

  mutable std::mutex mutex_;
  LogCounters log_;
  std::size_t size_ = 0;
  Selections selections_;
};

}  // namespace dynsub::engine
