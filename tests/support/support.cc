#include "tests/support/support.h"

#include <algorithm>

#include "dynsub/settings.h"

namespace dynsub::test {

std::uint64_t Dice::next() {
  std::uint64_t bits = state_ += 0x9E3779B97F4A7C15;
  bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27U) * 0x94D049BB133111EB;
  return bits ^ bits >> 31U;
}

bool has(const std::string& text, const std::string& part) {
  const bool found = text.find(part) != std::string::npos;
  if (!found) MESSAGE("\"", part, "\" is not in: ", text);
  return found;
}

AnyUpdate widened(const Update& update) {
  return std::visit([](const auto& kind) { return AnyUpdate(kind); }, update);
}

std::vector<AnyUpdate> widened(const std::vector<Update>& updates) {
  std::vector<AnyUpdate> all;
  all.reserve(updates.size());
  for (const Update& update : updates) all.push_back(widened(update));
  return all;
}

std::string describe(const Problem& problem) {
  const auto defaults = settings_of(Problem());
  std::string text;
  for (const Setting& setting : settings_of(problem)) {
    if (std::ranges::find(defaults, setting) != defaults.end()) continue;
    text += setting.name + "=" + setting.value + " ";
  }
  return text;
}

}  // namespace dynsub::test
