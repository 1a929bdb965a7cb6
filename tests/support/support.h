#pragma once

#include <doctest/doctest.h>

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <ostream>
#include <set>
#include <string>
#include <vector>

#include "dynsub/batch.h"
#include "dynsub/element.h"
#include "dynsub/error.h"
#include "dynsub/problem.h"
#include "dynsub/solution.h"

namespace dynsub::test {

/// Seeded random numbers (SplitMix64) that are the same with every standard library.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next();
  std::size_t below(std::size_t bound) { return next() % bound; }
  double unit() { return static_cast<double>(next() >> 11U) * 0x1p-53; }
  bool chance(double probability) { return unit() < probability; }

 private:
  std::uint64_t state_;
};

/// The number that --NAME=N gave on the test program's command line.
std::uint64_t flag(const std::string& name, std::uint64_t otherwise);

/// The longest tests run one in so many of their cases. It is 1 unless --one-in gives another.
inline std::uint64_t one_in() { return flag("one-in", 1); }
/// Whether the case with this number is among those.
inline bool is_in_sample(std::uint64_t number) { return number % one_in() == 0; }

/// Reports that the test cannot do its work here. CTest then shows its file as skipped, unless
/// something in it fails.
void skip(const char* why);

/// The error that `action` throws. Fails the test if there is none.
template <class Action>
Error error_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error;
  }
  FAIL("expected an error");
  return {ErrorCode::io, ""};
}

/// Whether `text` has `part` in it. Use as CHECK(has(text, part)).
bool has(const std::string& text, const std::string& part);

[[nodiscard]] AnyUpdate widened(const Update& update);
[[nodiscard]] std::vector<AnyUpdate> widened(const std::vector<Update>& updates);

/// The live elements by id, kept from the definition of the updates.
struct Collection {
  std::map<std::string, Element> live;
  /// The items that links have put in, by tail and head, with their times.
  std::map<std::array<std::string, 2>, std::optional<std::int64_t>> links;
  std::set<std::string> made_by_links;

  void apply(const Update& update) { apply_any(widened(update)); }
  void apply_any(const AnyUpdate& update);
  [[nodiscard]] std::vector<Element> all() const;
  [[nodiscard]] std::vector<Element> find(const std::vector<std::string>& ids) const;

  bool operator==(const Collection&) const = default;
};

/// These three follow the definitions in the manual, and share no code with the engine.
double value_of(const Problem& problem, const std::vector<Element>& chosen);
bool is_allowed(const Problem& problem, const std::vector<Element>& chosen);
double optimum_of(const Problem& problem, const std::vector<Element>& live);

[[nodiscard]] double similarity_of(const Similarity& similarity, const std::vector<float>& x,
                                   const std::vector<float>& y);

/// The same problem, with these elements' vectors as its reference points.
Problem fixed_on(Problem problem, const std::vector<Element>& live);

/// The relative error that the engine's value may have against `value_of`.
double precision_of(const Problem& problem);

/// A problem in words, for the message of a failing check.
std::string describe(const Problem& problem);

}  // namespace dynsub::test
