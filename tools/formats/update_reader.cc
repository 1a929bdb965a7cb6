#include <absl/strings/escaping.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <simdjson.h>

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <optional>
#include <string_view>

#include "dynsub/error.h"
#include "engine/base/fields.h"
#include "engine/base/limits.h"
#include "engine/base/text.h"
#include "tools/formats/data/numbers.h"
#include "tools/formats/problem_json.h"
#include "tools/formats/update_log.h"

namespace dynsub::formats {
namespace {

namespace dom = simdjson::dom;
using engine::quote;

static_assert(Lines::padding >= simdjson::SIMDJSON_PADDING);

constexpr auto field_names = std::apply(
    [](const auto&... field) {
      return std::to_array<std::string_view>({"op", "id", "items", field.name..., "time", "replace",
                                              "k", "add", "remove", "directed", "detach", "name",
                                              "problem"});
    },
    engine::element_fields);

// A place among those. An element's further fields follow `items`.
enum class Field : std::size_t {
  op,
  id,
  items,
  time = field_names.size() - 9,
  replace,
  k,
  add,
  remove,
  directed,
  detach,
  name,
  problem
};

constexpr Field field_named(std::string_view name) {
  return Field(std::ranges::find(field_names, name) - field_names.begin());
}

constexpr std::size_t deepest_nesting = 8;
constexpr std::size_t few_items = 12;  // A list is used again, and should seldom have to grow.

using Values = std::array<dom::element, field_names.size()>;

// The fields of one line, and how to read each. A null counts as absent, as data frames write it,
// but in an amendment it clears the field.
class Line {
 public:
  Line(const Lines& lines, Values& room, dom::element root) : lines_(lines), values_(room) {
    dom::object object;
    if (root.get(object) != simdjson::SUCCESS) {
      lines_.fail(R"(expected one JSON object a line, such as {"op":"delete","id":"a"})");
    }
    for (const auto [key, value] : object) {
      const auto* name = std::ranges::find(field_names, key);
      if (name == field_names.end()) {
        lines_.fail(fmt::format("unknown field {}; the fields are {}", quote(key),
                                fmt::join(field_names, ", ")));
      }
      const auto field = static_cast<std::size_t>(name - field_names.begin());
      if (unread_[field]) lines_.fail(fmt::format("the field {} is given twice", quote(key)));
      values_[field] = value;
      unread_[field] = !value.is_null();
      nulls_[field] = value.is_null();
    }
  }

  void read(AnyUpdate& update, const std::vector<std::string>& required, bool assumes_insertion) {
    std::string_view op = "insert";
    if ((has("op") || !assumes_insertion) && need(Field::op).get(op) != simdjson::SUCCESS) {
      lines_.fail("op must be a string");
    }
    if (op == "insert") {
      const auto is_given = [&](std::string_view name) { return has(name); };
      if (!required.empty() && std::ranges::none_of(required, is_given) && !has("score")) {
        lines_.fail(fmt::format(R"(the field "{}" is missing, and the objective needs it)",
                                fmt::join(required, R"(" or ")")));
      }
      read_element(reuse<Insert>(update).element);
    } else if (op == "delete") {
      Erase& erase = reuse<Erase>(update);
      read_name(need(Field::id), "id", erase.id);
      read_if_there(Field::detach, erase.detach);
    } else if (op == "link") {
      Link& link = read_edge(reuse<Link>(update));
      read_if_there(field_named("weight"), link.weight, 1.0);
      read_if_there(field_named("expires"), link.expires);
    } else if (op == "unlink") {
      read_edge(reuse<Unlink>(update));
    } else if (op == "amend") {
      read_amendment(reuse<Amend>(update));
    } else if (op == "expire") {
      update = Expire{integer(need(Field::time), "time")};
    } else if (op == "solve") {
      Solve& solve = update.emplace<Solve>();
      if (const auto flag = take(Field::replace)) read_value(*flag, "replace", solve.replace);
      if (const auto k = take(Field::k)) {
        if (integer(*k, "k") < 1) lines_.fail("k must be at least 1");
        solve.k = integer(*k, "k");
      }
    } else if (op == "define") {
      read_definition(update.emplace<Define>());
    } else if (op == "drop") {
      read_name(need(Field::name), "name", update.emplace<Drop>().name);
    } else {
      lines_.fail(
          fmt::format("unknown op {}; the ops are insert, delete, amend, link, unlink, expire, "
                      "solve, define and drop",
                      quote(op)));
    }
    for (std::size_t i = 0; unread_.any(); ++i) {
      if (unread_[i]) lines_.fail(fmt::format("{} takes no field {}", op, quote(field_names[i])));
    }
  }

 private:
  template <class Kind>
  static Kind& reuse(AnyUpdate& update) {
    auto* held = std::get_if<Kind>(&update);
    return held != nullptr ? *held : update.emplace<Kind>();
  }

  [[nodiscard]] bool has(std::string_view name) const {
    return unread_[std::ranges::find(field_names, name) - field_names.begin()];
  }

  std::optional<dom::element> take(Field field) {
    const auto at = static_cast<std::size_t>(field);
    if (!unread_[at]) return std::nullopt;
    unread_.reset(at);
    return values_[at];
  }

  dom::element need(Field field) {
    if (const auto value = take(field)) return *value;
    lines_.fail(fmt::format("the field {} is missing",
                            quote(field_names[static_cast<std::size_t>(field)])));
  }

  void read_element(Element& element) {
    read_name(need(Field::id), "id", element.id);
    if (const auto items = take(Field::items)) {
      read_items(*items, element.items);
    } else {
      element.items.clear();
    }
    auto place = static_cast<std::size_t>(Field::items);
    engine::for_each_field(element, [&](const auto& field, auto& value) {
      engine::unset(value);
      if (const auto found = take(Field(++place))) read_value(*found, field.name, value);
    });
  }

  template <class Value>
  void read_if_there(Field field, Value& out, Value otherwise = {}) {
    out = otherwise;
    if (const auto found = take(field))
      read_value(*found, field_names[static_cast<std::size_t>(field)], out);
  }

  template <class Edge>
  Edge& read_edge(Edge& edge) {
    constexpr Field ends = field_named("ends");
    read_value(need(ends), "ends", edge.ends);
    read_if_there(Field::directed, edge.directed);
    return edge;
  }

  void read_amendment(Amend& amendment) {
    read_name(need(Field::id), "id", amendment.id);
    if (has("items"))
      lines_.fail("amend takes no field items; give add and remove, or insert the element again");
    const auto add = take(Field::add);
    add ? read_items(*add, amendment.add, "add") : amendment.add.clear();
    amendment.remove.clear();
    if (const auto remove = take(Field::remove)) {
      dom::array list;
      if (remove->get(list) != simdjson::SUCCESS) lines_.fail("remove must be a list of names");
      require_at_most(list, engine::limits::items, "items");
      for (const dom::element name : list)
        read_name(name, "an item", amendment.remove.emplace_back());
    }
    auto place = static_cast<std::size_t>(Field::items);
    engine::for_each_new_value(amendment, [&](const auto& field, auto& value) {
      nulls_[++place] ? void(value.emplace()) : value.reset();
      if (const auto found = take(Field(place))) read_value(*found, field.name, value.emplace());
    });
  }

  void read_definition(Define& definition) {
    read_name(need(Field::name), "name", definition.name);
    try {
      definition.problem = parse_problem(simdjson::minify(need(Field::problem)));
    } catch (const Error& error) {
      lines_.fail(fmt::format("in the selection {}, {}", quote(definition.name), error.what()));
    }
  }

  using Role = std::string_view;

  template <class Value>
  void read_value(dom::element value, Role role, std::optional<Value>& out) const {
    read_value(value, role, out.emplace());
  }
  void read_value(dom::element value, Role role, std::optional<std::string>& out) const {
    read_name(value, role, out.emplace());
  }
  void read_value(dom::element value, Role role, double& out) const { out = number(value, role); }
  void read_value(dom::element value, Role role, std::int64_t& out) const {
    out = integer(value, role);
  }

  void read_value(dom::element value, Role role, bool& flag) const {
    if (value.get(flag) == simdjson::SUCCESS) return;
    double number = 0;
    if (value.get(number) != simdjson::SUCCESS || (number != 0 && number != 1))
      lines_.fail(fmt::format("{} must be true or false", role));
    flag = number == 1;
  }

  void read_value(dom::element value, Role role, std::string& bytes) const {
    std::string_view text;
    if (value.get(text) != simdjson::SUCCESS ||
        !absl::Base64Unescape({text.data(), text.size()}, &bytes)) {
      lines_.fail(fmt::format("{} must be a string of Base64", role));
    }
  }

  // The engine would refuse it too, but only after the memory is spent.
  template <class List>
  void require_at_most(List list, std::size_t most, std::string_view what) const {
    constexpr std::size_t saturated = 0xFFFFFF;  // The parser counts no further.
    std::size_t size = list.size();
    if (size == saturated) {
      size = 0;
      for (auto at = list.begin(); at != list.end(); ++at) ++size;
    }
    if (size > most) lines_.fail(fmt::format("there are more than {} {}", most, what));
  }

  void read_items(dom::element value, std::vector<Item>& items, Role role = "items") const {
    std::size_t count = 0;
    const auto next_item = [&]() -> Item& {
      return count++ < items.size() ? items[count - 1] : items.emplace_back();
    };
    if (dom::array list; value.get(list) == simdjson::SUCCESS) {
      require_at_most(list, engine::limits::items, "items");
      if (list.size() > items.capacity()) items.reserve(std::max(list.size(), few_items));
      for (const dom::element name : list) {
        Item& item = next_item();
        read_name(name, "an item", item.name);
        item.weight = 1;
      }
    } else if (dom::object map; value.get(map) == simdjson::SUCCESS) {
      require_at_most(map, engine::limits::items, "items");
      for (const auto [name, weight] : map) {
        Item& item = next_item();
        item.name = name;
        if (weight.get(item.weight) != simdjson::SUCCESS) {
          lines_.fail(fmt::format("the weight of the item {} must be a number", quote(name)));
        }
      }
    } else {
      lines_.fail(
          fmt::format("{} must be a list of names, or an object of names and weights", role));
    }
    items.resize(count);
  }

  void read_value(dom::element value, Role /*role*/, std::vector<float>& vector) const {
    dom::array list;
    if (value.get(list) != simdjson::SUCCESS) lines_.fail("vector must be a list of numbers");
    require_at_most(list, engine::limits::dimensions, "entries in the vector");
    for (const dom::element entry : list) {
      const auto narrow = as_float(number(entry, "each entry of vector"));
      if (!narrow) {
        lines_.fail(fmt::format("entry {} of vector is too large for 32 bits", vector.size() + 1));
      }
      vector.push_back(*narrow);
    }
  }

  void read_value(dom::element value, Role /*role*/, std::array<std::string, 2>& ends) const {
    dom::array list;
    if (value.get(list) != simdjson::SUCCESS || list.size() != 2) {
      lines_.fail("ends must be a list of two names");
    }
    auto* end = ends.begin();
    for (const dom::element name : list) read_name(name, "an end", *end++);
  }

  void read_value(dom::element value, Role role, std::vector<std::string>& names) const {
    dom::array list;
    if (value.get(list) != simdjson::SUCCESS)
      lines_.fail(fmt::format("{} must be a list of names", role));
    require_at_most(list, engine::limits::tags, role);
    for (const dom::element name : list) read_name(name, "a tag", names.emplace_back());
  }

  void read_name(dom::element value, std::string_view role, std::string& out) const {
    std::string_view text;
    if (value.get(text) != simdjson::SUCCESS) return read_number_as_name(value, role, out);
    out.clear();
    out.append(text);  // An assignment would first look for an overlap.
  }

  void read_number_as_name(dom::element value, std::string_view role, std::string& out) const {
    if (std::int64_t whole = 0; value.get(whole) == simdjson::SUCCESS) {
      out = std::to_string(whole);
    } else if (std::uint64_t large = 0; value.get(large) == simdjson::SUCCESS) {
      out = std::to_string(large);
    } else if (double real = 0; value.get(real) == simdjson::SUCCESS && real == std::floor(real)) {
      out = std::to_string(integer(value, role));
    } else {
      lines_.fail(fmt::format("{} must be a string or an integer", role));
    }
  }

  [[nodiscard]] double number(dom::element value, std::string_view role) const {
    double result = 0;
    if (value.get(result) != simdjson::SUCCESS)
      lines_.fail(fmt::format("{} must be a number", role));
    return result;
  }

  // Data frames write 17.0 for 17 in a column that has gaps.
  [[nodiscard]] std::int64_t integer(dom::element value, std::string_view role) const {
    if (std::int64_t whole = 0; value.get(whole) == simdjson::SUCCESS) return whole;
    double real = 0;
    if (value.get(real) != simdjson::SUCCESS || real != std::floor(real) ||
        std::abs(real) > 0x1p53) {
      lines_.fail(fmt::format("{} must be an integer of at most 64 bits", role));
    }
    return static_cast<std::int64_t>(real);
  }

  const Lines& lines_;
  Values& values_;  // Clearing these for each line would take long.
  std::bitset<field_names.size()> unread_;
  std::bitset<field_names.size()> nulls_;
};

std::string explain(simdjson::error_code error, std::string_view line) {
  const auto has = [&](std::string_view word) { return line.find(word) != std::string_view::npos; };
  if (error == simdjson::MEMALLOC) throw std::bad_alloc();
  if (error == simdjson::DEPTH_ERROR) return "the JSON is nested too deeply to be an update";
  if (error == simdjson::NUMBER_ERROR || has("NaN") || has("Infinity")) {
    return "broken JSON: a number is malformed, out of range or not finite";
  }
  if (!line.starts_with('{')) {
    return "expected one JSON object a line, not " + quote(line) +
           "; a data file is for select or log";
  }
  if (!line.ends_with('}')) return "broken JSON: the object does not end with the line";
  return std::string("broken JSON: ") + simdjson::error_message(error);
}

}  // namespace

// Records of other programs often have a weight or tags, which count only if a flag names them.
bool is_field_of_updates(std::string_view name) {
  return name != "weight" && name != "tags" && field_named(name) < Field::add;
}

struct UpdateReader::Parser {
  dom::parser json;
  Values fields;
};

UpdateReader::UpdateReader(Lines& lines) : lines_(lines), parser_(std::make_unique<Parser>()) {
  if (parser_->json.allocate(4096, deepest_nesting) != simdjson::SUCCESS) throw std::bad_alloc();
}

UpdateReader::~UpdateReader() = default;

bool UpdateReader::next(AnyUpdate& update) {
  if (!next_line()) return false;
  parse_line(update);
  return true;
}

bool UpdateReader::next_line() {
  while (const auto raw = lines_.next()) {
    line_ = trim(*raw);
    if (!line_.empty()) return true;
  }
  return false;
}

void UpdateReader::parse_line(AnyUpdate& update) {
  dom::element root;
  const auto error =
      parser_->json.parse(line_.data(), line_.size(), /*realloc_if_needed=*/false).get(root);
  if (error != simdjson::SUCCESS) lines_.fail(explain(error, line_));
  Line(lines_, parser_->fields, root).read(update, required_, assumes_insertions_);
  const auto* define = std::get_if<Define>(&update);
  const auto* drop = std::get_if<Drop>(&update);
  if ((define != nullptr && define->name == main_selection) ||
      (drop != nullptr && drop->name == main_selection))
    required_.clear();
}

}  // namespace dynsub::formats
