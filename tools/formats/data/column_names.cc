#include "tools/formats/data/column_names.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <string>
#include <utility>
#include <vector>

#include "tools/formats/data/numbers.h"

namespace dynsub::formats {
namespace {

// Lists of words, with a space around each.
constexpr std::string_view owners =
    " user customer client member visitor reviewer student patient employee passenger person "
    "account author actor "
    "doc document basket order invoice transaction session playlist ";
constexpr std::string_view things =
    " item product movie film book isbn asin song track artist anime game article paper post tag "
    "topic word term "
    "skill genre category course business venue page sku ";
constexpr std::string_view other_rows =
    " row record sample subject case image file entry u uu gu p c ";
// With one of these, both columns may hold the same kind.
constexpr std::string_view roles =
    " winner loser caller callee buyer seller payer payee reference home away "
    " fromnode tonode friend follower followee followed following parent child manager neighbor "
    "neighbour source target from to src "
    "dst dest destination origin sender receiver recipient citing cited node vertex start end head "
    "tail left right "
    "other first second a b u v i j x y ";

bool is_in(std::string_view list, const std::string& word) {
  return !word.empty() && list.find(' ' + word + ' ') != list.npos;
}

// "CustomerID" gives "customer" and "id". Digits are dropped.
std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words;
  unsigned char before = ' ';
  for (const char byte : name) {
    const auto letter = static_cast<unsigned char>(byte);
    const auto is_letter = [](unsigned char one) { return std::isalpha(one) != 0 || one >= 0x80; };
    if (is_letter(letter) &&
        (!is_letter(before) || (std::islower(before) != 0 && std::isupper(letter) != 0)))
      words.emplace_back();
    if (is_letter(letter)) words.back() += lower({&byte, 1});
    before = letter;
  }
  if (words.empty() || !words.back().ends_with("id")) return words;
  const std::string stem = words.back().substr(0, words.back().size() - 2);
  if (is_in(owners, stem) || is_in(things, stem) || is_in(other_rows, stem) ||
      (stem.size() > 1 && is_in(roles, stem))) {
    words.back() = stem;
    words.emplace_back("id");
  }
  return words;
}

// Without "id", "name" and the like.
std::string subject_of(std::string_view name) {
  std::string subject;
  for (const std::string& word : words_of(name)) {
    if (!is_in(" id name node title ", word)) subject += word;
  }
  return subject;
}

}  // namespace

bool is_like_an_id(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  return !words.empty() && (words.front() == "id" || words.back() == "id");
}

bool may_number_rows(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  std::string joined;
  for (const std::string& word : words) joined += word;
  if (name == "level_0" || name == "#" ||
      is_in(" index idx unnamed row rowname rownames rowindex indexlevel srno slno sno ", joined))
    return true;
  for (const std::string_view ending : {"number", "num", "no", "nr"}) {
    if (!joined.ends_with(ending)) continue;
    const std::string stem = joined.substr(0, joined.size() - ending.size());
    if (is_in(owners, stem) || is_in(things, stem) ||
        is_in(" row record sample case serial ", stem))
      return true;
  }
  constexpr std::array real_endings{"acid", "oid",  "pid", "grid", "aid", "lid", "mid",
                                    "uid",  "brid", "vid", "bid",  "kid", "rid", "gid"};
  const bool is_short = joined.size() <= 5 && joined.size() > 2 &&
                        !is_in(
                            " acid lipid grid paid valid humid fluid solid covid rapid bid mid aid "
                            "kid rigid arid void ",
                            joined);
  return joined.ends_with("id") &&
         (is_short || std::ranges::none_of(real_endings, [&](const char* ending) {
            return joined.ends_with(ending);
          }));
}

bool names_an_embedding(std::string_view name) {
  const std::string text = lower(name);
  for (std::size_t at = 0; (at = text.find("emb", at)) != text.npos; ++at) {
    const std::string_view rest = std::string_view(text).substr(at);
    if (!rest.starts_with("ember") && !rest.starts_with("embl")) return true;
  }
  return text.find("vec") != text.npos;
}

bool has_a_word_for_embedding(std::string_view name) {
  return std::ranges::any_of(words_of(name), [](const std::string& word) {
    return is_in(" emb embs embed embeds vec vecs vector vectors ", word) ||
           word.find("embedding") != word.npos;
  });
}

bool is_called_an_embedding(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  return !words.empty() && is_in(" embedding embeddings ", words.back());
}

bool names_a_class(std::string_view name) {
  return is_in(" class classes label labels target targets ", lower(name));
}

std::optional<EndColumns> find_end_columns(const Cells& header) {
  using Pair = std::pair<std::string_view, std::string_view>;
  std::vector<std::string> keys;
  for (const std::string_view name : header) keys.push_back(lower(name));
  const auto find = [&](const auto& pairs) -> std::optional<EndColumns> {
    for (const auto& [from, to] : pairs) {
      if (std::ranges::count(keys, from) != 1 || std::ranges::count(keys, to) != 1) continue;
      const auto place = [&](std::string_view key) -> std::size_t {
        return std::ranges::find(keys, key) - keys.begin();
      };
      return EndColumns{place(from), place(to)};
    }
    return std::nullopt;
  };
  constexpr std::array<Pair, 5> numbered{{{"fromnodeid", "tonodeid"},
                                          {"node1", "node2"},
                                          {"node_1", "node_2"},
                                          {"id1", "id2"},
                                          {"id_1", "id_2"}}};
  constexpr std::array<Pair, 10> usual{{{"source", "target"},
                                        {"source", "destination"},
                                        {"source", "dest"},
                                        {"from", "to"},
                                        {"src", "dst"},
                                        {"src", "dest"},
                                        {"origin", "destination"},
                                        {"origin", "dest"},
                                        {"sender", "receiver"},
                                        {"sender", "recipient"}}};
  if (const auto found = find(usual)) return found;
  if (const auto found = find(numbered)) return found;
  // Such as "start_station_id" and "end_station_id".
  const auto differ_only_in = [&](std::size_t i, std::size_t j, const Pair& pair) {
    const std::string one = subject_of(header[i]);
    const std::string other = subject_of(header[j]);
    const bool is_bare_span =
        pair.first == "start" && !is_like_an_id(header[i]);  // Of time, most likely.
    return !is_bare_span && one.starts_with(pair.first) && other.starts_with(pair.second) &&
           one.substr(pair.first.size()) == other.substr(pair.second.size()) &&
           (one == pair.first || is_like_an_id(header[i]));
  };
  constexpr std::size_t widest = 64;
  for (std::size_t i = 0; header.size() <= widest && i < header.size(); ++i) {
    for (std::size_t j = 0; j < header.size(); ++j) {
      const auto fits = [&](const Pair& pair) { return differ_only_in(i, j, pair); };
      if (i != j && (std::ranges::any_of(usual, fits) || fits({"start", "end"})))
        return EndColumns{i, j};
    }
  }
  return std::nullopt;
}

std::optional<TwoKinds> find_two_kinds(const Cells& header) {
  // Data such as "user_7" is no header.
  const auto is_name = [](std::string_view name) {
    return !name.empty() && name.find_first_of("0123456789") == name.npos;
  };
  const auto first_in = [&](std::string_view list, std::string_view short_name) -> std::size_t {
    const auto is_listed = [&](std::string_view name) {
      return is_name(name) && (is_in(list, subject_of(name)) || lower(name) == short_name);
    };
    return std::ranges::find_if(header, is_listed) - header.begin();
  };
  const std::size_t owner = first_in(owners, "uid");
  const std::size_t thing = first_in(things, "iid");
  if (std::max(owner, thing) < header.size())
    return TwoKinds{{std::min(owner, thing), std::max(owner, thing)}, true};

  const std::size_t first = header.size() > 2 && header[0].empty() ? 1 : 0;
  const auto is_own_kind = [&](std::size_t i) {
    const auto is_role = [](const std::string& word) { return is_in(roles, word); };
    return i < header.size() && is_name(header[i]) && is_like_an_id(header[i]) &&
           std::ranges::none_of(words_of(header[i]), is_role);
  };
  if (!is_own_kind(first) || !is_own_kind(first + 1)) return std::nullopt;
  const std::string one = subject_of(header[first]);
  const std::string other = subject_of(header[first + 1]);
  if (one.find(other) != one.npos || other.find(one) != other.npos) return std::nullopt;
  return TwoKinds{{first, first + 1}, false};
}

}  // namespace dynsub::formats
